package memlimit

import (
	"math"
	"runtime/debug"
	"testing"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

func TestLimitFollowsTheContainer(t *testing.T) {
	const container = 10 << 30
	noCgroups := func() (uint64, error) { return 0, memlimit.ErrCgroupsNotSupported }
	for name, c := range map[string]struct {
		provider memlimit.Provider
		variable string
		want     int64
	}{
		"a limit":         {memlimit.Limit(container), "", 9 << 30},
		"GOMEMLIMIT wins": {memlimit.Limit(container), "off", math.MaxInt64},
		"no cgroups":      {noCgroups, "", math.MaxInt64},
	} {
		t.Run(name, func(t *testing.T) {
			t.Setenv("GOMEMLIMIT", c.variable)
			defer debug.SetMemoryLimit(debug.SetMemoryLimit(math.MaxInt64))
			apply(c.provider)
			if got := debug.SetMemoryLimit(-1); got != c.want {
				t.Errorf("the limit is %d, want %d", got, c.want)
			}
		})
	}
}

func TestHeadroomShrinksAsTheHeapGrows(t *testing.T) {
	for live, want := range map[uint64]int{0: 200, 8 << 20: 100, 32 << 20: 25, 8 << 30: 12} {
		if got := gcPercent(live); got != want {
			t.Errorf("%d live bytes: %d%%, not %d%%", live, got, want)
		}
	}
}
