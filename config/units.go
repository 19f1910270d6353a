package config

import (
	"math"
	"strconv"
	"strings"
	"time"
)

// duration takes a time with its unit, of at least least. A default of "0" makes 0 mean "none".
func duration(name string, field *time.Duration, preset string, least time.Duration, help string) setting {
	s := setting{name: name, kind: "time", preset: preset, help: help}
	s.accepts = "a time with its unit (500ms, 30s, 5m, 12h, 7d), at least " + least.String()
	return parsed(s, field, func(text string) (time.Duration, bool) {
		value, ok := parseDuration(text)
		return value, ok && (value >= least || value == 0 && preset == "0")
	})
}

func parseDuration(text string) (time.Duration, bool) {
	text = strings.ReplaceAll(text, " ", "")
	if days, found := strings.CutSuffix(text, "d"); found {
		count, err := strconv.ParseFloat(days, 64)
		return time.Duration(count * float64(24*time.Hour)), err == nil && count >= 0 && count < 100_000
	}
	value, err := time.ParseDuration(text)
	return value, err == nil
}

// size takes an amount of memory or disk. A default of "0" makes 0 mean "none".
func size(name string, field *int64, preset, help string) setting {
	s := setting{name: name, kind: "size", preset: preset, accepts: "a size in bytes or with a unit (500MB, 2GiB)", help: help}
	return parsed(s, field, parseSize)
}

// parseSize reads units as Kubernetes does: G and GB are 10^9, Gi and GiB are 2^30.
func parseSize(text string) (int64, bool) {
	text, base := strings.TrimSuffix(strings.ToLower(text), "b"), 1000.0
	text, binary := strings.CutSuffix(text, "i")
	if binary {
		base = 1024
	}
	power := 0
	if text != "" {
		power = 1 + strings.IndexByte("kmgtp", text[len(text)-1])
	}
	if power > 0 {
		text = text[:len(text)-1]
	}
	value, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	value *= math.Pow(base, float64(power))
	return int64(value), err == nil && (value == 0 || value >= 1) && value < 1<<62 && (power > 0 || !binary)
}
