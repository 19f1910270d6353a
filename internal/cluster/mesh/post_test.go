package mesh

import (
	"bytes"
	"testing"
)

func TestVersion1OfTheEnvelope(t *testing.T) {
	fixture, want := []byte("\x01\xac\x02\x03\x04\x05"), envelope{session: 300, from: 3, number: 4, after: 5}
	if got := want.appendTo(nil); !bytes.Equal(got, fixture) {
		t.Errorf("wrote %x", got)
	}
	if got, piece, err := openEnvelope(append(fixture, "piece"...)); got != want || string(piece) != "piece" || err != nil {
		t.Errorf("read %+v and %q: %v", got, piece, err)
	}
	for size := range fixture {
		if _, _, err := openEnvelope(fixture[:size]); err == nil {
			t.Errorf("%d of its bytes pass for an envelope", size)
		}
	}
}
