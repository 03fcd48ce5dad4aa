package number

import (
	"bytes"
	"math"
	"math/bits"
	"strconv"
)

// Negated returns -n.
func (n Number) Negated() Number {
	if n.isFloat {
		return Float(-n.Float())
	}
	return Signed(n.bits, !n.negative)
}

// Plus is exact for integers whose sum fits.
func (n Number) Plus(m Number) Number {
	switch {
	case n.isFloat || m.isFloat:
	case n.negative == m.negative:
		if sum, carry := bits.Add64(n.bits, m.bits, 0); carry == 0 {
			return Signed(sum, n.negative)
		}
	case n.bits >= m.bits:
		return Signed(n.bits-m.bits, n.negative)
	default:
		return Signed(m.bits-n.bits, m.negative)
	}
	return Float(n.Float() + m.Float())
}

// Minus is exact for integers whose difference fits.
func (n Number) Minus(m Number) Number { return n.Plus(m.Negated()) }

// Times is exact for integers whose product fits. Fractions multiply as the
// decimals that they were written as, and round once: as floats, 99.9 times 0.01
// is 0.9990000000000001, which would slip past a threshold of 0.999.
func (n Number) Times(m Number) Number {
	if !n.isFloat && !m.isFloat {
		if high, low := bits.Mul64(n.bits, m.bits); high == 0 {
			return Signed(low, n.negative != m.negative)
		}
	}
	rough := n.Float() * m.Float()
	if size := math.Abs(rough); size > 0 && size <= math.MaxFloat64 {
		a, aExponent := n.decimal()
		b, bExponent := m.decimal()
		if high, low := bits.Mul64(a, b); high == 0 {
			if product, ok := fromDecimal(low, aExponent+bExponent); ok && rough < 0 {
				return product.Negated()
			} else if ok {
				return product
			}
		}
	}
	return Float(rough)
}

// decimal returns the size of a finite n as digits times a power of ten.
func (n Number) decimal() (digits uint64, exponent int) {
	if !n.isFloat {
		return n.bits, 0
	}
	mantissa, power, _ := bytes.Cut(strconv.AppendFloat(make([]byte, 0, 32), math.Abs(n.Float()), 'e', -1, 64), []byte("e"))
	exponent, _ = strconv.Atoi(string(power))
	for _, c := range mantissa {
		if c != '.' {
			digits, exponent = digits*10+uint64(c-'0'), exponent-1
		}
	}
	return digits, exponent + 1
}

func fromDecimal(digits uint64, exponent int) (Number, bool) {
	if digits < exactFloats && exponent <= 0 && exponent >= -22 { // both are exact as floats
		return Float(float64(digits) / math.Pow10(-exponent)), true
	}
	text := strconv.AppendUint(make([]byte, 0, 32), digits, 10)
	return parseFloat(strconv.AppendInt(append(text, 'e'), int64(exponent), 10))
}

// Over divides by m, which is not zero.
func (n Number) Over(m Number) Number {
	if !n.isFloat && !m.isFloat && n.bits%m.bits == 0 {
		return Signed(n.bits/m.bits, n.negative != m.negative)
	}
	return Float(n.Float() / m.Float())
}

// Remainder is what is left of n, with its sign, after dividing by m, which is not zero.
func (n Number) Remainder(m Number) Number {
	if !n.isFloat && !m.isFloat {
		return Signed(n.bits%m.bits, n.negative)
	}
	return Float(math.Mod(n.Float(), m.Float()))
}

// Abs returns n without its sign.
func (n Number) Abs() Number {
	if n.Float() < 0 {
		return n.Negated()
	}
	return n
}

// Rounded applies a rounding, such as math.Floor, unless n is an integer already.
func (n Number) Rounded(round func(float64) float64) Number {
	if n.isFloat {
		return Float(round(n.Float()))
	}
	return n
}
