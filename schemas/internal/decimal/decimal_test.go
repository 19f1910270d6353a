package decimal

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

var (
	number       = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)
	hugeExponent = regexp.MustCompile(`[eE][-+]?\d{4}`)
)

// exact is Parse in rational arithmetic.
func exact(text string) (int64, error) {
	if !number.MatchString(text) {
		return 0, ErrSyntax
	}
	units, _ := new(big.Rat).SetString(text)
	switch units.Mul(units, big.NewRat(1e9, 1)); {
	case units.Sign() < 0:
		return 0, ErrNegative
	case units.Sign() > 0 && units.Cmp(big.NewRat(1, 1)) < 0:
		return 0, ErrSmall
	case units.Cmp(big.NewRat(1e18, 1)) > 0:
		return 0, ErrLarge
	}
	units.Add(units, big.NewRat(1, 2))
	return new(big.Int).Quo(units.Num(), units.Denom()).Int64(), nil
}

func agree(t *testing.T, text string) {
	got, err := Parse([]byte(text))
	if hugeExponent.MatchString(text) {
		return
	}
	if want, wantErr := exact(text); got != want || !errors.Is(err, wantErr) {
		t.Fatalf("%q: got %d, %v; want %d, %v", text, got, err, want, wantErr)
	}
	if back, _ := exact(string(AppendWeight(nil, got))); back != got {
		t.Fatalf("%d is written as %s", got, AppendWeight(nil, got))
	}
}

func FuzzParse(f *testing.F) {
	for _, text := range strings.Fields(`0 -0 0e5 1 +1 .5 5. 1e9 1e-9 0.9e-9 1.5e-9 1000000000.0000000000001 999999999.9999999995
		999999999.999999999 0.0000000014999999999999999999999 00012.50 1e 1e+ e5 . - 1.2.3 NaN +Inf 0x10 1_000 1,5 -2 1e300`) {
		f.Add(text)
	}
	f.Fuzz(agree)
}

func TestParseIsExact(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	digits := func(most int) string {
		text := make([]byte, random.IntN(most))
		for i := range text {
			text[i] = "000999451237"[random.IntN(12)]
		}
		return string(text)
	}
	for range 20_000 {
		agree(t, fmt.Sprintf("%s.%se%d", digits(12), digits(22), random.IntN(30)-20))
	}
	for text, want := range map[string]error{"1e99999999999999999999": ErrLarge, "1e-99999999999999999999": ErrSmall, "0e99999999999999999999": nil} {
		if _, err := Parse([]byte(text)); !errors.Is(err, want) {
			t.Errorf("%s: got %v, want %v", text, err, want)
		}
	}
}

// A double must weigh what its JSON does, or a delete in one format would not cancel an insert in the other.
func TestFloatsWeighAsTheirText(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	floats := []float64{0, 1e-9, 1e9, 1e-10, 4e-10, -1, math.NaN(), math.Inf(1), math.Nextafter(1e9, 2e9)}
	for range 10_000 {
		floats = append(floats, math.Pow(10, 19*random.Float64()-9.5), float64(random.Int64N(1<<random.IntN(60)+1))/1e9)
	}
	for _, float := range floats {
		got, err := FromFloat(float, 64)
		if want, wantErr := exact(fmt.Sprint(float)); got != want || !errors.Is(err, wantErr) {
			t.Fatalf("%v: got %d, %v; want %d, %v", float, got, err, want, wantErr)
		}
	}
}

func TestAppendBinary(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 10_000 {
		unscaled, scale := make([]byte, 1+random.IntN(20)), random.IntN(30)-5
		for i := range unscaled {
			unscaled[i] = []byte{0, 0, 0xff, 0x80, 100, byte(random.Uint32())}[random.IntN(6)]
		}
		whole := new(big.Int).SetBytes(unscaled)
		if unscaled[0] >= 0x80 {
			whole.Sub(whole, new(big.Int).Lsh(big.NewInt(1), uint(8*len(unscaled))))
		}
		value, _ := new(big.Rat).SetString(whole.String() + "e" + strconv.Itoa(-scale))
		want := strings.TrimSuffix(strings.TrimRight(value.FloatString(30), "0"), ".")
		if got, err := AppendBinary([]byte("x"), unscaled, int64(scale)); err != nil || string(got) != "x"+want {
			t.Fatalf("%x at scale %d: got %s, %v; want x%s", unscaled, scale, got, err, want)
		}
	}
	for size, scale := range map[int]int64{0: 0, maxBytes + 1: 0, 1: 1 << 31, 2: -1 << 31} {
		if _, err := AppendBinary(nil, make([]byte, size), scale); err == nil {
			t.Errorf("%d bytes at scale %d were taken", size, scale)
		}
	}
}
