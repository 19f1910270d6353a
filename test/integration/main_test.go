//go:build unix

// Package integration runs the edgewalk binary against the Kafka named by EDGEWALK_TEST_BROKERS.
// Without one, its tests are skipped.
package integration

import (
	"os/exec"
	"testing"

	"github.com/edgewalk/edgewalk/internal/kafkatest"
	"github.com/edgewalk/edgewalk/internal/service/servicetest"
)

var (
	binary string
	must   = kafkatest.Must
)

func TestMain(m *testing.M) {
	servicetest.RunWithBinary(m, &binary)
}

type pipeline struct {
	*servicetest.Pipeline
	t *testing.T
}

func newPipeline(t *testing.T, settings ...string) pipeline {
	if binary == "" {
		t.Skip("set EDGEWALK_TEST_BROKERS; scripts/kafka.sh starts a broker")
	}
	return pipeline{servicetest.New(t, kafkatest.New(t), 1, settings...), t}
}

func (p pipeline) command(words ...string) *servicetest.Process {
	return servicetest.Start(p.t, exec.Command(binary, words...))
}

func (p pipeline) run(settings ...string) *servicetest.Process {
	return p.command(append([]string{"run"}, p.Flags(settings...)...)...)
}

func (p pipeline) once(settings ...string) *servicetest.Process {
	return p.run(append(settings, "once=true")...)
}
