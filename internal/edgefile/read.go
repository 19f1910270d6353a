package edgefile

import (
	"context"
	"encoding/binary"
	"fmt"

	"github.com/cespare/xxhash/v2"

	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/schemas"
)

// A parcel is a batch on its way from the parser to the caller.
type parcel struct {
	batch schemas.Batch
	done  int64 // stored bytes read so far
}

// parcels is enough for the parser and the caller to work at once, with one to spare.
const parcels = 3

// Read calls each with the events of all files in order, in batches that are the same on every read
// and valid only during the call. Offsets are line numbers. Parsing runs ahead on another goroutine.
// Progress, which may be nil, is in stored bytes.
func (fs *Files) Read(ctx context.Context, progress func(done, total int64), each func(*schemas.Batch) error) (Summary, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	full, empty := make(chan *parcel, parcels), make(chan *parcel, parcels)
	for range parcels {
		empty <- &parcel{batch: newBatch()}
	}
	var parseErr error
	go func() {
		defer close(full)
		parseErr = fs.parse(ctx, empty, full)
	}()

	var summary Summary
	var err error
	for p := range full {
		if err == nil && p.batch.Len() > 0 {
			summary.Events += int64(p.batch.Len())
			if err = each(&p.batch); err != nil {
				cancel()
			}
		}
		if err == nil && progress != nil {
			progress(p.done, fs.size)
		}
		empty <- p
	}
	if err == nil {
		err = parseErr
	}
	if err != nil {
		return Summary{}, err
	}
	summary.Fingerprint = fs.fingerprint()
	return summary, nil
}

func (fs *Files) parse(ctx context.Context, empty <-chan *parcel, full chan<- *parcel) error {
	var before int64
	for _, f := range fs.files {
		if err := f.unchanged(); err != nil {
			return err
		}
		err := f.parse(ctx, fs.cfg, func(p *parser) (more bool, err error) {
			next := <-empty
			next.batch.Reset()
			if more, err = p.fill(&next.batch); err == nil {
				next.done = before + p.lines.stored.count.Load()
				full <- next
			}
			return more, err
		})
		if err != nil {
			return err
		}
		before += f.info.Size()
	}
	return nil
}

// parse reads the file once, by calling step until it has no more to do.
func (f *file) parse(ctx context.Context, cfg *config.Config, step func(*parser) (bool, error)) error {
	p, err := newParser(ctx, f, cfg)
	if err == nil {
		for more := true; more && err == nil; {
			if err = ctx.Err(); err == nil {
				more, err = step(p)
			}
		}
		p.lines.close()
	}
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case err != nil && f.wasRead:
		return fmt.Errorf("%w: %w", ErrChanged, err)
	case err != nil:
		return err
	case f.wasRead && f.digest != p.lines.stored.digest.Sum64():
		return fmt.Errorf("%s: %w", f.name, ErrChanged)
	}
	f.wasRead, f.digest = true, p.lines.stored.digest.Sum64()
	return f.unchanged()
}

func (fs *Files) fingerprint() uint64 {
	digest, in := xxhash.New(), &fs.cfg.Input
	fmt.Fprintln(digest, fs.cfg.Upsert(), in.Fields, in.InsertWords, in.DeleteWords, in.Collection, in.Encoding, in.Decimal, in.IDs, in.NegativeWeights)
	for _, f := range fs.files {
		_, _ = digest.Write(binary.LittleEndian.AppendUint64(nil, f.digest))
		fmt.Fprintln(digest, f.layout.json, f.layout.skip, f.layout.delimiter, f.layout.columns, f.layout.mirror)
	}
	return digest.Sum64()
}
