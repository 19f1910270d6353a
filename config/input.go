package config

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/encoding/htmlindex"
)

// Input holds the input.* settings.
type Input struct {
	Topics        []string
	Format        string
	Semantics     string
	Fields        Fields
	InsertWords   []string
	DeleteWords   []string
	Collection    string
	SchemaFile    string
	Window        time.Duration
	SkipLost      bool
	KeyedBySource bool

	// The rest say how a file is spelt.
	Columns         []string
	Encoding        string
	Delimiter       string
	Header          string
	Decimal         string
	IDs             string
	NegativeWeights string
}

// Fields holds the input.fields.* settings: names or dotted paths. Empty means the format's usual one.
type Fields struct {
	Src, Dst, Weight, Op, ID, Time string
}

func (in *Input) settings() []setting {
	return []setting{
		list("input.topics", &in.Topics, "edges", "The topics of edge events.").checked(func() error { return checkTopicNames(in.Topics...) }),
		choice("input.format", &in.Format, "auto avro json debezium jetstream", "auto takes Avro or JSON, record by record."),
		choice("input.semantics", &in.Semantics, "turnstile upsert", "turnstile adds events up. upsert sets and removes rows, so repeats do no harm, at the price of a row store on disk; debezium and jetstream imply it."),
		text("input.fields.src", &in.Fields.Src, "", "The field, dotted path or column that holds the source. Empty: src."),
		text("input.fields.dst", &in.Fields.Dst, "", "Where the target is. Empty: dst."),
		text("input.fields.weight", &in.Fields.Weight, "", "Where the weight is. Empty: weight, or 1 where there is none."),
		text("input.fields.op", &in.Fields.Op, "", "Where the word for insert or delete is. Empty: op, or insert where there is none."),
		text("input.fields.id", &in.Fields.ID, "", "What names a row under upsert. Empty: the record's key for Debezium, else the source and target."),
		text("input.fields.time", &in.Fields.Time, "", "Where a file keeps the time that input.window goes by. Empty: time or timestamp. A topic's records have their own."),
		list("input.insert-words", &in.InsertWords, "", "Your feed's words for an insert, such as follow."),
		list("input.delete-words", &in.DeleteWords, "", "Your feed's words for a delete, such as unfollow."),
		text("input.collection", &in.Collection, "app.bsky.graph.follow", "The Jetstream collection whose records are edges."),
		path("input.schema-file", &in.SchemaFile, "", "The writer's .avsc file, for Avro that no registry describes."),
		duration("input.window", &in.Window, "0", time.Millisecond, "An event expires once it is this much older than the newest. It costs a store on disk. 0: never."),
		toggle("input.skip-lost", &in.SkipLost, "Go on when retention took events not yet read. The graph is then partial, and epochs say so."),
		toggle("input.keyed-by-source", &in.KeyedBySource, "Promise that all events of a source share a partition, which spares a group its repartition topic."),
		list("input.columns", &in.Columns, "", "The columns of a file in order, from src, dst, weight, op, id and time, with _ for one to skip.").checked(in.checkColumns),
		text("input.encoding", &in.Encoding, "auto", "A file's encoding, such as utf-8, utf-16le, windows-1251 or shift_jis. auto tells Unicode from windows-1252.").checked(in.checkEncoding),
		choice("input.delimiter", &in.Delimiter, "auto space tab comma semicolon pipe", "What stands between a file's columns. space is any run of spaces and tabs."),
		choice("input.header", &in.Header, "auto yes no", "Whether a file's first row names its columns."),
		choice("input.decimal", &in.Decimal, "auto point comma", "The decimal mark of a file's weights. Once it is named, the other mark may group thousands."),
		choice("input.ids", &in.IDs, "auto text integer", "integer reads a table's 7.0, 7e+00 and 007 as 7, and refuses words. text keeps each spelling apart. auto is text, with a notice of doubtful ones."),
		choice("input.negative-weights", &in.NegativeWeights, "refuse skip", "What a file's row with a negative weight gets. It is never taken for a delete."),
	}
}

// Upsert reports whether events set and remove rows, by input.semantics or by the format.
func (c *Config) Upsert() bool {
	return c.Input.Semantics == "upsert" || c.Input.Format == "debezium" || c.Input.Format == "jetstream"
}

func (in *Input) checkColumns() error {
	roles := []string{"src", "dst", "weight", "op", "id", "time"}
	for i, column := range in.Columns {
		column = strings.ToLower(column)
		in.Columns[i] = column
		switch {
		case column == "_":
		case !slices.Contains(roles, column):
			return fmt.Errorf("%q is none of %s and _", column, strings.Join(roles, ", "))
		case slices.Contains(in.Columns[:i], column):
			return fmt.Errorf("%s is listed twice", column)
		}
	}
	if len(in.Columns) > 0 && (!slices.Contains(in.Columns, "src") || !slices.Contains(in.Columns, "dst")) {
		return errors.New("it needs both src and dst")
	}
	return nil
}

func (in *Input) checkEncoding() error {
	in.Encoding = strings.ToLower(in.Encoding)
	if _, err := htmlindex.Get(in.Encoding); err != nil && in.Encoding != "auto" {
		return fmt.Errorf("%q is no known encoding; try utf-8, utf-16le, windows-1252, macintosh, shift_jis or gbk", in.Encoding)
	}
	return nil
}

func (c *Config) checkInput() error {
	in := &c.Input
	for _, word := range in.InsertWords {
		if slices.ContainsFunc(in.DeleteWords, func(other string) bool { return strings.EqualFold(word, other) }) {
			return fmt.Errorf("%q is in both input.insert-words and input.delete-words", word)
		}
	}
	switch {
	case c.Upsert() && in.Semantics == "turnstile" && c.IsSet("input.semantics"):
		return fmt.Errorf("input.format=%s needs input.semantics=upsert: such a feed repeats events and deletes by key", in.Format)
	case c.Passes.Source == "topic" && c.Upsert():
		return errors.New("passes.source=topic cannot serve upsert semantics, under which the topic's events do not add up to the graph: use auto or playback")
	case c.Passes.Source == "topic" && in.Window > 0:
		return errors.New("passes.source=topic cannot serve input.window, because the topic does not show what expired: use auto or playback")
	case in.Fields.Src != "" && in.Fields.Src == in.Fields.Dst:
		return fmt.Errorf("input.fields.src and input.fields.dst are both %q", in.Fields.Src)
	}
	return nil
}
