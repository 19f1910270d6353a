// Package edgefile reads edge files as people have them, and says how it read each.
//
// Bytes are unpacked (archive.go), decoded (encoding.go) and cut into lines (lines.go). Open works out
// a file's layout from its first lines (detect.go), and Read parses every line by that layout
// (parser.go). What could be read in two ways is refused, with the setting that settles it.
package edgefile

import (
	"errors"
	"fmt"
	"io"

	"github.com/edgewalk/edgewalk/config"
)

// ErrChanged means that a file no longer holds what an earlier read found.
var ErrChanged = errors.New("the file changed while it was in use")

// Files is a list of edge files that can be read any number of times, one read at a time.
type Files struct {
	cfg   *config.Config
	files []*file
	size  int64
}

// Summary describes one whole read.
type Summary struct {
	// Events counts the events delivered. A line that the file calls undirected gives two.
	Events int64
	// Fingerprint is equal for equal bytes that were read in the same way, whatever their names.
	Fingerprint uint64
}

type file struct {
	*source
	layout  *layout
	notices io.Writer
	noticed map[string]bool

	wasRead bool
	digest  uint64
}

// Open works out how each file is spelt, and says so on notices. The path "-" is standard input, which
// like any pipe is first copied to a temporary file.
func Open(paths []string, cfg *config.Config, notices io.Writer) (*Files, error) {
	files := &Files{cfg: cfg}
	for _, path := range paths {
		source, err := openSource(path)
		if err == nil {
			f := &file{source: source, notices: notices, noticed: map[string]bool{}}
			files.files, files.size = append(files.files, f), files.size+source.info.Size()
			err = f.inspect(cfg)
		}
		if err != nil {
			files.Close()
			return nil, err
		}
	}
	return files, nil
}

// Close removes the copies of streams.
func (fs *Files) Close() {
	for _, f := range fs.files {
		f.close()
	}
}

// notice says each kind of thing once for a file, however many lines and reads show it.
func (f *file) notice(format string, values ...any) {
	if !f.noticed[format] {
		f.say(fmt.Sprintf(format, values...))
	}
	f.noticed[format] = true
}

// say is notice for a finished text.
func (f *file) say(text string) {
	if !f.noticed[text] && f.notices != nil {
		fmt.Fprintf(f.notices, "%s: %s\n", f.name, text)
	}
	f.noticed[text] = true
}

func (s *source) errorAt(line int64, err error) error {
	return fmt.Errorf("%s:%d: %w", s.name, line, err)
}
