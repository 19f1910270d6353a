package randomorder_test

import (
	"fmt"
	"log"
	"math/rand/v2"
	"strconv"

	"github.com/edgewalk/edgewalk/algorithms/randomorder"
)

// On a ring, half of all walks are back after two steps.
func Example() {
	sampler, err := randomorder.New(randomorder.ForReturn(2, 0.1))
	if err != nil {
		log.Fatal(err)
	}
	const vertices = 200_000
	for _, v := range rand.New(rand.NewPCG(1, 1)).Perm(vertices) {
		sampler.Add([]byte(strconv.Itoa(v)), []byte(strconv.Itoa((v+1)%vertices)))
	}
	estimate := sampler.Result().ReturnProbability(2)
	fmt.Printf("%.1f, within 0.1: %t\n", estimate.Value, estimate.High-estimate.Low < 0.2)
	// Output: 0.5, within 0.1: true
}
