// Package load sends edge files to the input topic, each event exactly once.
//
// A first read checks every line and names the load by its events. A second sends the events in
// short transactions, each with an entry in a ledger that says how many have been sent. So a load of
// any size keeps within Kafka's time-outs, and the same command goes on where an earlier one stopped.
package load

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/internal/edgefile"
	"github.com/edgewalk/edgewalk/internal/progress"
	"github.com/edgewalk/edgewalk/schemas"
)

// Options are what a load takes besides the settings.
type Options struct {
	// Again sends files whose load has finished before.
	Again bool
	// Notices is told how the files were read and what was sent.
	Notices io.Writer

	// transactionEvents, if set, replaces the default size of a transaction.
	transactionEvents int64
}

// Files checks the files, and sends those of their events that no earlier call has sent.
func Files(ctx context.Context, cfg *config.Config, paths []string, options Options) error {
	files, err := open(ctx, cfg, paths, options.Notices)
	if err != nil {
		return err
	}
	defer files.Close()
	unsent, err := check(ctx, files, cfg.Input.Window > 0)
	if err != nil {
		return err
	}
	if unsent.Events == 0 {
		fmt.Fprintln(options.Notices, "The files hold no events, so nothing was sent.")
		return nil
	}

	s, err := newSender(cfg, unsent, options.transactionEvents)
	if err != nil {
		return err
	}
	defer s.close()
	if err = s.resume(ctx, paths, options.Notices); err == nil {
		err = send(ctx, s, files, options)
	}
	if err != nil && ctx.Err() != nil {
		return ctx.Err()
	}
	if err != nil && !errors.Is(err, edgefile.ErrChanged) {
		err = fmt.Errorf("loading into topic %s at %s: %w", s.topic, strings.Join(cfg.Kafka.Brokers, ","), explain(err))
	}
	return err
}

// open can be interrupted while it waits for standard input.
func open(ctx context.Context, cfg *config.Config, paths []string, notices io.Writer) (*edgefile.Files, error) {
	var files *edgefile.Files
	opened := make(chan error, 1)
	go func() {
		var err error
		files, err = edgefile.Open(paths, cfg, notices)
		opened <- err
	}()
	select {
	case err := <-opened:
		return files, err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func send(ctx context.Context, s *sender, files *edgefile.Files, options Options) error {
	switch entry := &s.entry; {
	case entry.finished() && !options.Again:
		fmt.Fprintf(options.Notices, "The same events were loaded into topic %s already, so nothing was sent. To add them once more, use --again.\n", s.topic)
		s.awaitReadable(ctx, options.Notices)
		return nil
	case entry.finished():
		entry.Sent = 0
	case entry.Sent > 0:
		fmt.Fprintf(options.Notices, "Resuming: %d of the %d events were sent before.\n", entry.Sent, entry.Events)
	}

	began, before, sending := time.Now(), s.entry.Sent, progress.New("sending")
	var seen int64
	_, err := files.Read(ctx, sending.Set, func(batch *schemas.Batch) error {
		skip := int(min(max(before-seen, 0), int64(batch.Len())))
		seen += int64(batch.Len())
		return s.send(ctx, batch, skip)
	})
	if sending.Done(); err == nil {
		err = s.commit()
	}
	if err != nil {
		s.abort(ctx)
		if errors.Is(err, edgefile.ErrChanged) {
			return fmt.Errorf("%w; %d of its events had been sent to topic %s", err, s.entry.Sent, s.topic)
		}
		fmt.Fprintf(options.Notices, "Stopped after %d of %d events. Run the same command again to send the rest.\n", s.entry.Sent, s.entry.Events)
		return err
	}
	s.awaitReadable(ctx, options.Notices)
	fmt.Fprintf(options.Notices, "Sent %s to topic %s in %.1fs.\n", events(s.entry.Sent-before), s.topic, time.Since(began).Seconds())
	return nil
}

func events(count int64) string {
	if count == 1 {
		return "1 event"
	}
	return fmt.Sprint(count, " events")
}
