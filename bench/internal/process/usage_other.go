//go:build !linux

package process

import (
	"os"
	"time"
)

// The benchmark runs only on Linux. These let the module build elsewhere.

func peakOfEnded(*os.ProcessState) float64 { return 0 }

func ownCPU() time.Duration { return 0 }
