package schemas

import (
	"bytes"
	"fmt"

	"github.com/edgewalk/edgewalk/schemas/internal/field"
)

// word is one of a feed's words for an operation.
type word struct {
	text    []byte
	deletes bool
}

func newWords(inserts, deletes []string) (words []word) {
	for i, texts := range [][]string{inserts, deletes, {"insert"}, {"delete"}} {
		for _, text := range texts {
			words = append(words, word{[]byte(text), i%2 == 1})
		}
	}
	return words
}

func (d *Decoder) deletes(op *column) (bool, error) {
	if !op.Present() {
		if op.Kind == field.Missing && !op.lacked {
			d.noticeLack(op)
		}
		return false, nil
	}
	text := op.Bytes
	if op.Kind != field.Text {
		var err error
		if d.scratch, err = appendSpelling(d.scratch[:0], op.Value); err != nil {
			return false, op.fault(err)
		}
		text = d.scratch
	}
	for _, word := range d.words {
		if bytes.Equal(word.text, text) {
			return word.deletes, nil
		}
	}
	for _, word := range d.words {
		if bytes.EqualFold(word.text, text) {
			return word.deletes, nil
		}
	}
	return false, fmt.Errorf("%s %s is in neither input.insert-words nor input.delete-words", op.path, excerpt(text))
}
