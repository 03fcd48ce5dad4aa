package number

import (
	"math"
	"math/big"
	"strconv"
	"testing"

	"pgregory.net/rapid"
)

func TestParse(t *testing.T) {
	for text, want := range map[string]string{
		"0": "0", "-0": "0", "+7": "7", " 7 ": "7", "1.50": "1.5", ".5": "0.5", "5.": "5", "1E3": "1000", "-1e-7": "-1e-07",
		"18446744073709551615": "18446744073709551615", "-18446744073709551615": "-18446744073709551615",
		"9.007199254740993e15": "9007199254740993", "18446744073709551616": "1.8446744073709552e+19",
		"NaN": "NaN", "-Infinity": "-Inf", "inf": "+Inf",
		"": "", "-": "", ".": "", "e5": "", "1e": "", "1e999": "", "0x10": "", "1_000": "", "1,5": "", "1.2.3": "", "2026-01-01": "",
	} {
		if n, ok := Parse([]byte(text)); ok != (want != "") || ok && n.String() != want {
			t.Errorf("%q gives %s, %t; want %q", text, n, ok, want)
		}
	}
}

func TestAWordIsRefusedWithoutAllocating(t *testing.T) {
	for _, word := range []string{"running", "N/A", "2026-01-01", "1.2.3", "node-7"} {
		if text := []byte(word); testing.AllocsPerRun(10, func() { Parse(text) }) != 0 {
			t.Errorf("%s allocates", word)
		}
	}
}

func TestFractionsMultiplyAsDecimals(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var texts [2]string
		product := big.NewRat(1, 1)
		for i := range texts {
			texts[i] = strconv.Itoa(rapid.IntRange(-1e8, 1e8).Draw(t, "digits")) + "e" + strconv.Itoa(rapid.IntRange(-15, 0).Draw(t, "exponent"))
			factor, _ := new(big.Rat).SetString(texts[i])
			product.Mul(product, factor)
		}
		a, _ := Parse([]byte(texts[0]))
		b, _ := Parse([]byte(texts[1]))
		if want, _ := product.Float64(); a.Times(b).Float() != want {
			t.Fatalf("%s * %s = %s, want %v", a, b, a.Times(b), want)
		}
	})
}

func TestIntegersAreExactWhileTheyFit(t *testing.T) {
	draw := func(t *rapid.T) (Number, *big.Int) {
		n := Signed(rapid.Uint64().Draw(t, "magnitude"), rapid.Bool().Draw(t, "negative"))
		exact, _ := new(big.Int).SetString(n.String(), 10)
		return n, exact
	}
	rapid.Check(t, func(t *rapid.T) {
		a, x := draw(t)
		b, y := draw(t)
		check := func(op string, got Number, want *big.Int) {
			rough, _ := want.Float64()
			if want.BitLen() <= 64 && got.String() != want.String() || math.Abs(got.Float()-rough) > math.Abs(rough)*1e-15 {
				t.Fatalf("%s %s %s = %s, want %s", a, op, b, got, want)
			}
		}
		check("+", a.Plus(b), new(big.Int).Add(x, y))
		check("-", a.Minus(b), new(big.Int).Sub(x, y))
		check("*", a.Times(b), new(big.Int).Mul(x, y))
		if !b.IsZero() {
			check("%", a.Remainder(b), new(big.Int).Rem(x, y))
		}
		if a.Compare(b) != x.Cmp(y) {
			t.Fatalf("%s against %s gives %d", a, b, a.Compare(b))
		}
	})
}

func TestAnIntegerComparesExactlyWithAFloat(t *testing.T) {
	if Uint(math.MaxUint64).Compare(Float(1<<64)) != -1 || Uint(1<<60+1).Compare(Float(1<<60)) != 1 || Int(-1<<60-1).Compare(Float(-1<<60)) != -1 {
		t.Error("rounding decided the order")
	}
}
