package sketch_test

import (
	"fmt"
	"log"

	"github.com/edgewalk/edgewalk/algorithms/sketch"
)

func ExampleL0() {
	s := sketch.NewL0(1, 16)
	for key := range uint32(100_000) {
		s.Update(key, 1)
	}
	for key := uint32(3); key < 100_000; key++ {
		s.Update(key, -1)
	}
	sample := s.Recover()
	fmt.Println(len(sample.Entries), "keys, horizon", sample.Horizon)
	// Output: 3 keys, horizon +Inf
}

// A delete on one machine cancels an insert on another.
func ExampleL0_Merge() {
	here, there := sketch.NewL0(1, 16), sketch.NewL0(1, 16)
	here.Update(7, 1)
	here.Update(8, 1)
	there.Update(8, -1)
	data, err := there.MarshalBinary()
	if err != nil {
		log.Fatal(err)
	}
	var received sketch.L0
	if err := received.UnmarshalBinary(data); err != nil {
		log.Fatal(err)
	}
	if err := here.Merge(&received); err != nil {
		log.Fatal(err)
	}
	fmt.Println(here.Recover().Entries)
	// Output: [{7 1}]
}

func ExampleL1() {
	s := sketch.NewL1(1, 16)
	for key := range uint32(1000) {
		s.Update(key, 1)
	}
	s.Update(7, 1e9)
	s.Update(8, 1e12)
	s.Update(8, -1e12)
	fmt.Println(sketch.NewDraws(s.Seed(), s.Recover(), true).At(0))
	// Output: 7 true
}

func ExampleDraws_Extend() {
	small, large := sketch.NewL0(1, 8), sketch.NewL0(1, 400)
	for key := range uint32(10_000) {
		small.Update(key, 1)
		large.Update(key, 1)
	}
	draws := sketch.NewDraws(1, small.Recover(), false)
	_, before := draws.At(100)
	draws.Extend(large.Recover())
	_, after := draws.At(100)
	fmt.Println(before, after)
	// Output: false true
}

func ExampleHeavyHitters() {
	h := sketch.NewHeavyHitters(1, sketch.DefaultWidth)
	for key := range uint64(10_000) {
		h.Update(key, 1)
	}
	h.Update(42, 9000)
	h.Update(43, 1e6)
	h.Update(43, -1e6)
	for _, hitter := range h.Top(3) {
		fmt.Printf("key %d weighs about %.0f thousand\n", hitter.Key, hitter.Weight/1000)
	}
	// Output: key 42 weighs about 9 thousand
}
