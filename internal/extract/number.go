package extract

import (
	"bytes"
	"cmp"
	"math"
	"math/big"
	"math/bits"
	"strconv"
)

// A Number is a float, or an integer that is exact through 64 bits of either sign.
type Number struct {
	bits     uint64 // an integer's magnitude, or a float's bits
	isFloat  bool
	negative bool
}

func integer(magnitude uint64, negative bool) Number {
	return Number{bits: magnitude, negative: negative && magnitude != 0}
}

// exactFloats is where floats stop holding every integer.
const exactFloats = 1 << 53

// float returns f, as an integer where it is one.
func float(f float64) Number {
	if f == math.Trunc(f) && math.Abs(f) < exactFloats {
		return integer(uint64(math.Abs(f)), f < 0)
	}
	return Number{bits: math.Float64bits(f), isFloat: true}
}

// Integer returns n's magnitude and sign, if it is an exact integer.
func (n Number) Integer() (magnitude uint64, negative, ok bool) {
	return n.bits, n.negative, !n.isFloat
}

// Float returns the float nearest to n.
func (n Number) Float() float64 {
	switch {
	case n.isFloat:
		return math.Float64frombits(n.bits)
	case n.negative:
		return -float64(n.bits)
	}
	return float64(n.bits)
}

func (n Number) isNaN() bool { return n.isFloat && math.IsNaN(n.Float()) }

func (n Number) String() string { return string(n.appendTo(nil)) }

func (n Number) appendTo(dst []byte) []byte {
	if n.isFloat {
		return strconv.AppendFloat(dst, n.Float(), 'g', -1, 64)
	}
	if n.negative {
		dst = append(dst, '-')
	}
	return strconv.AppendUint(dst, n.bits, 10)
}

// ParseNumber reads a decimal number, NaN or an infinity. A finite number
// beyond a float's range is none.
func ParseNumber(text []byte) (Number, bool) {
	body, negative := cutSign(text)
	var magnitude uint64
	for i, c := range body {
		if !isDigit(c) || i == 19 { // 19 digits cannot overflow
			return parseFloat(bytes.TrimSpace(text))
		}
		magnitude = magnitude*10 + uint64(c-'0')
	}
	return integer(magnitude, negative), len(body) > 0
}

func cutSign(text []byte) (rest []byte, negative bool) {
	if len(text) > 0 && (text[0] == '-' || text[0] == '+') {
		return text[1:], text[0] == '-'
	}
	return text, false
}

func parseFloat(text []byte) (Number, bool) {
	if bytes.ContainsAny(text, "xX_") { // forms of Go's that no service means
		return Number{}, false
	}
	f, err := strconv.ParseFloat(string(text), 64)
	if err != nil {
		return Number{}, false
	}
	// A float cannot tell these integers apart, however they are written.
	if abs := math.Abs(f); abs >= exactFloats && abs <= 1<<64 && len(text) < 64 {
		body, negative := cutSign(text)
		if magnitude, err := strconv.ParseUint(string(body), 10, 64); err == nil {
			return integer(magnitude, negative), true
		}
		if exact, ok := new(big.Rat).SetString(string(body)); ok && exact.IsInt() && exact.Num().IsUint64() {
			return integer(exact.Num().Uint64(), negative), true
		}
	}
	return float(f), true
}

// compare orders two numbers, neither of them NaN.
func (n Number) compare(m Number) int {
	if c := cmp.Compare(n.Float(), m.Float()); c != 0 || n.isFloat || m.isFloat {
		return c
	}
	if n.negative {
		return cmp.Compare(m.bits, n.bits)
	}
	return cmp.Compare(n.bits, m.bits)
}

func (n Number) plus(m Number) Number {
	switch {
	case n.isFloat || m.isFloat:
	case n.negative == m.negative:
		if sum, carry := bits.Add64(n.bits, m.bits, 0); carry == 0 {
			return integer(sum, n.negative)
		}
	case n.bits >= m.bits:
		return integer(n.bits-m.bits, n.negative)
	default:
		return integer(m.bits-n.bits, m.negative)
	}
	return float(n.Float() + m.Float())
}

func (n Number) times(m Number) Number {
	if !n.isFloat && !m.isFloat {
		if high, low := bits.Mul64(n.bits, m.bits); high == 0 {
			return integer(low, n.negative != m.negative)
		}
	}
	return n.timesAsDecimals(m)
}

// timesAsDecimals rounds once. As floats, 99.9 times 0.01 is 0.9990000000000001,
// which would slip past a threshold of 0.999.
func (n Number) timesAsDecimals(m Number) Number {
	rough := n.Float() * m.Float()
	if size := math.Abs(rough); size > 0 && size <= math.MaxFloat64 {
		a, aExponent := n.decimal()
		b, bExponent := m.decimal()
		if high, low := bits.Mul64(a, b); high == 0 {
			text := strconv.AppendUint(make([]byte, 0, 32), low, 10)
			if product, ok := parseFloat(strconv.AppendInt(append(text, 'e'), int64(aExponent+bExponent), 10)); ok {
				return product.withSignOf(rough)
			}
		}
	}
	return float(rough)
}

// decimal returns the size of a finite n as digits times a power of ten.
func (n Number) decimal() (digits uint64, exponent int) {
	if !n.isFloat {
		return n.bits, 0
	}
	mantissa, power, _ := bytes.Cut(strconv.AppendFloat(make([]byte, 0, 32), math.Abs(n.Float()), 'e', -1, 64), []byte("e"))
	exponent, _ = strconv.Atoi(string(power))
	for _, c := range mantissa {
		if isDigit(c) {
			digits, exponent = digits*10+uint64(c-'0'), exponent-1
		}
	}
	return digits, exponent + 1
}

func (n Number) withSignOf(f float64) Number {
	if n.isFloat {
		return float(math.Copysign(n.Float(), f))
	}
	return integer(n.bits, f < 0)
}

// over divides by m, which is not zero.
func (n Number) over(m Number) Number {
	if !n.isFloat && !m.isFloat && n.bits%m.bits == 0 {
		return integer(n.bits/m.bits, n.negative != m.negative)
	}
	return float(n.Float() / m.Float())
}
