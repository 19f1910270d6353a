package logs

import (
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"
)

// A cut waits for the last offset written, so a wrong one would leave events out of it.
func TestARecordWithoutAnOffsetFailsTheWriter(t *testing.T) {
	w := &Writer{written: map[string]map[int32]Span{}}
	w.done(&kgo.Record{Topic: "changes", Offset: 7}, nil)
	w.done(&kgo.Record{Topic: "changes", Offset: -1}, nil)
	if span := w.Written("changes")[0]; w.failure() == nil || span != (Span{7, 7}) {
		t.Errorf("it wrote %v, with the error %v", span, w.failure())
	}
}
