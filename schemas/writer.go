package schemas

import (
	"math"
	"strconv"

	"github.com/edgewalk/edgewalk/schemas/internal/avro"
	"github.com/edgewalk/edgewalk/schemas/internal/jsonscan"
)

// writer appends named fields as JSON or as Avro, so that each record lists its fields once.
type writer struct {
	buffer []byte
	json   bool
}

// mark writes punctuation, which only JSON has.
func (w *writer) mark(c byte) {
	if w.json {
		w.buffer = append(w.buffer, c)
	}
}

// item starts the next item of a list or object.
func (w *writer) item() {
	if w.json && w.buffer[len(w.buffer)-1] != '[' && w.buffer[len(w.buffer)-1] != '{' {
		w.buffer = append(w.buffer, ',')
	}
}

func (w *writer) name(name string) {
	if w.json {
		w.item()
		w.buffer = append(append(append(w.buffer, '"'), name...), '"', ':')
	}
}

func (w *writer) open(name string, bracket byte, count int) {
	w.name(name)
	w.mark(bracket)
	if !w.json && count > 0 {
		w.buffer = avro.AppendLong(w.buffer, int64(count))
	}
}

func (w *writer) close(bracket byte) {
	if !w.json {
		bracket = 0 // the empty block
	}
	w.buffer = append(w.buffer, bracket)
}

func (w *writer) rawLong(number int64) {
	if w.json {
		w.buffer = strconv.AppendInt(w.buffer, number, 10)
	} else {
		w.buffer = avro.AppendLong(w.buffer, number)
	}
}

func (w *writer) rawText(text string) {
	if w.json {
		w.buffer = jsonscan.AppendQuoted(w.buffer, text)
	} else {
		w.buffer = avro.AppendBytes(w.buffer, text)
	}
}

func (w *writer) long(name string, number int64) {
	w.name(name)
	w.rawLong(number)
}

func (w *writer) text(name, text string) {
	w.name(name)
	w.rawText(text)
}

// optionalText writes empty text as Avro's null, and leaves it out of JSON.
func (w *writer) optionalText(name, text string) {
	if !w.json {
		w.rawLong(int64(min(len(text), 1)))
	}
	if text != "" {
		w.text(name, text)
	}
}

func (w *writer) texts(name string, texts []string) {
	w.open(name, '[', len(texts))
	for _, text := range texts {
		w.item()
		w.rawText(text)
	}
	w.close(']')
}

func (w *writer) boolean(name string, value bool) {
	switch w.name(name); {
	case w.json:
		w.buffer = strconv.AppendBool(w.buffer, value)
	case value:
		w.buffer = append(w.buffer, 1)
	default:
		w.buffer = append(w.buffer, 0)
	}
}

// double writes an infinity as the largest double and NaN as null in JSON, which has neither.
func (w *writer) double(name string, number float64) {
	switch w.name(name); {
	case !w.json:
		w.buffer = avro.AppendDouble(w.buffer, number)
	case math.IsNaN(number):
		w.buffer = append(w.buffer, "null"...)
	case number == math.Trunc(number) && math.Abs(number) < 1e15:
		w.buffer = strconv.AppendInt(w.buffer, int64(number), 10)
	default:
		w.buffer = strconv.AppendFloat(w.buffer, max(-math.MaxFloat64, min(number, math.MaxFloat64)), 'g', -1, 64)
	}
}
