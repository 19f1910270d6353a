package wide_test

import (
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/edgewalk/edgewalk/algorithms/wide"
)

func TestSumsOfProductsEqualThoseOfBigIntegers(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var sum wide.Int
	want := new(big.Int)
	for range 2000 {
		a, b := int64(random.Uint64())>>random.IntN(64), int64(random.Uint64())>>(8+random.IntN(56))
		sum = sum.Add(wide.From(a).Mul(b)).Sub(wide.From(b))
		want.Add(want, new(big.Int).Mul(big.NewInt(a), big.NewInt(b))).Sub(want, big.NewInt(b))

		got := new(big.Int).Lsh(big.NewInt(int64(sum.Hi)), 64)
		got.Add(got, new(big.Int).SetUint64(sum.Lo))
		float, _ := want.Float64()
		if ratio := sum.Float() / float; got.Cmp(want) != 0 || sum.Sign() != want.Sign() || ratio < 1-1e-15 || ratio > 1+1e-15 {
			t.Fatalf("got %v (%g), want %v", got, sum.Float(), want)
		}
	}
	if f := 0x1.23456789abcdep100; wide.FromFloat(f).Float() != f {
		t.Error("a float does not come back")
	}
}
