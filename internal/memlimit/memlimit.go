// Package memlimit makes Go's memory limit follow the container's, so that the collector works
// harder before the kernel kills the process.
package memlimit

import (
	"log/slog"
	"math"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

// Apply sets the limit to nine tenths of the cgroup's, if there is one and GOMEMLIMIT is not set.
func Apply() { apply(memlimit.FromCgroup) }

func apply(provider memlimit.Provider) {
	switch limit, err := memlimit.Set(memlimit.WithProvider(provider)); {
	case err != nil: // ordinary wherever there are no cgroups
		slog.Debug("the memory limit is unchanged", "reason", err)
	case limit < math.MaxInt64:
		slog.Debug("the memory limit is set", "bytes", limit)
	}
}
