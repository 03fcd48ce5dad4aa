package number

import (
	"bytes"
	"math"
	"math/big"
	"strconv"
)

// Parse reads a decimal number, NaN or an infinity. A finite number beyond a
// float's range is none.
func Parse(text []byte) (Number, bool) {
	body, negative := CutSign(text)
	var magnitude uint64
	for i, c := range body {
		if c-'0' > 9 || i == 19 { // 19 digits cannot overflow
			return parseFloat(bytes.TrimSpace(text))
		}
		magnitude = magnitude*10 + uint64(c-'0')
	}
	return Signed(magnitude, negative), len(body) > 0
}

// CutSign takes a leading + or - off text.
func CutSign(text []byte) (rest []byte, negative bool) {
	if len(text) > 0 && (text[0] == '-' || text[0] == '+') {
		return text[1:], text[0] == '-'
	}
	return text, false
}

func parseFloat(text []byte) (Number, bool) {
	body, negative := CutSign(text)
	if !looksLikeFloat(body) { // strconv allocates for each refusal
		return Number{}, false
	}
	f, err := strconv.ParseFloat(string(text), 64)
	if err != nil {
		return Number{}, false
	}
	// A float cannot tell these integers apart, however they are written.
	if abs := math.Abs(f); abs >= exactFloats && abs <= 1<<64 && len(text) < 64 {
		if magnitude, err := strconv.ParseUint(string(body), 10, 64); err == nil {
			return Signed(magnitude, negative), true
		}
		if exact, ok := new(big.Rat).SetString(string(body)); ok && exact.IsInt() && exact.Num().IsUint64() {
			return Signed(exact.Num().Uint64(), negative), true
		}
	}
	return Float(f), true
}

// looksLikeFloat leaves out Go's hexadecimal forms and underscores, which no service means.
func looksLikeFloat(body []byte) bool {
	points := 0
	for i, c := range body {
		switch {
		case c-'0' <= 9:
		case c == '.' && points == 0:
			points++
		case i > 0 && (c|0x20 == 'e' || (c == '-' || c == '+') && body[i-1]|0x20 == 'e'):
		default:
			return bytes.EqualFold(body, []byte("nan")) || bytes.EqualFold(body, []byte("inf")) || bytes.EqualFold(body, []byte("infinity"))
		}
	}
	return len(body) > points
}
