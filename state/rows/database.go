package rows

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"sync"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/bloom"
	"github.com/cockroachdb/pebble/v2/objstorage/objstorageprovider"
	"github.com/cockroachdb/pebble/v2/sstable"
	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/edgewalk/edgewalk/state/internal/disk"
)

// database is Pebble, made to fail with an error.
//
// Left alone, Pebble retries a failed flush for ever while its writers wait, and ends the process if
// it cannot write its manifest. Here the goroutine that meets either records the error and stops for
// good, and callers wait for their work or for a failure, whichever comes first. A failed database
// is abandoned, not closed: it is only a working copy.
type database struct {
	db      *pebble.DB
	options *pebble.Options
	dir     string

	once   sync.Once
	failed chan struct{}
	err    error
}

func openDatabase(dir string, fs vfs.FS) (*database, error) {
	d := &database{dir: dir, failed: make(chan struct{})}
	options := &pebble.Options{
		FS:                 unsyncedFS{fs},
		FormatMajorVersion: pebble.FormatTableFormatV6,
		DisableWAL:         true,
		Logger:             logger{d},
		EventListener: &pebble.EventListener{
			BackgroundError: d.halt,
			DataCorruption:  func(info pebble.DataCorruptionInfo) { d.fail(disk.Damaged(info.Path, info.Details)) },
		},
		// Memtables are counted against the cache.
		CacheSize:             32 << 20,
		MemTableSize:          4 << 20,
		L0CompactionThreshold: 4,
		MaxManifestFileSize:   1 << 20,
		MaxOpenFiles:          500,
	}
	options.Levels[0].FilterPolicy = bloom.FilterPolicy(10)
	options.ApplyCompressionSettings(func() pebble.DBCompressionSettings { return pebble.DBCompressionNone })
	options.Experimental.DisableIngestAsFlushable = func() bool { return true } // That needs a log.
	options.Levels[0].IndexBlockSize = 256 << 10                                // One level of index saves a step in each lookup.
	options.EnsureDefaults()
	d.options = options
	return d, d.do(func() (err error) {
		d.db, err = pebble.Open(dir, options)
		return err
	})
}

// ingest writes sorted rows straight to a table file. An empty value deletes its key.
func (d *database) ingest(rows func(each func(key, value []byte) error) error) error {
	path := filepath.Join(d.dir, "incoming")
	file, err := d.options.FS.Create(path, vfs.WriteCategoryUnspecified)
	if err != nil {
		return err
	}
	table := sstable.NewWriter(objstorageprovider.NewFileWritable(file), d.options.MakeWriterOptions(0, d.db.TableFormat()))
	err = rows(func(key, value []byte) error {
		if len(value) == 0 {
			return table.Delete(key)
		}
		return table.Set(key, value)
	})
	if err := cmp.Or(err, table.Close()); err != nil {
		return err
	}
	return d.db.Ingest(context.Background(), []string{path})
}

// do runs work, whose error fails the database. After a failure work may still be running, so it
// must touch nothing that belongs to the store's caller.
func (d *database) do(work func() error) error {
	if err := d.failure(); err != nil {
		return err
	}
	done := make(chan struct{})
	go func() {
		defer close(done)
		if err := work(); err != nil {
			d.fail(err)
		}
	}()
	select {
	case <-done:
	case <-d.failed:
	}
	return d.failure()
}

func (d *database) failure() error {
	select {
	case <-d.failed:
		return d.err
	default:
		return nil
	}
}

func (d *database) fail(err error) {
	d.once.Do(func() {
		// Pebble knows each table's size, so an early end means that the file was cut short.
		if errors.Is(err, errRecord) || pebble.IsCorruptionError(err) || errors.Is(err, io.EOF) {
			err = disk.Damaged(d.dir, err)
		}
		d.err = fmt.Errorf("the row store in %s failed: %w", d.dir, err)
		close(d.failed)
	})
}

func (d *database) halt(err error) {
	d.fail(err)
	select {}
}

type logger struct{ *database }

func (logger) Infof(string, ...any)  {}
func (logger) Errorf(string, ...any) {}

// Fatalf must not return.
func (l logger) Fatalf(format string, args ...any) { l.halt(fmt.Errorf(format, args...)) }

// unsyncedFS spares the working copy every fsync. Persist syncs the files that must last.
type unsyncedFS struct{ vfs.FS }

func (fs unsyncedFS) Create(name string, category vfs.DiskWriteCategory) (vfs.File, error) {
	return unsynced(fs.FS.Create(name, category))
}

func (fs unsyncedFS) OpenDir(name string) (vfs.File, error) { return unsynced(fs.FS.OpenDir(name)) }

// GetDiskUsage is withheld, because Pebble would report its failure as one of its own.
func (unsyncedFS) GetDiskUsage(string) (vfs.DiskUsage, error) {
	return vfs.DiskUsage{}, vfs.ErrUnsupported
}

func unsynced(file vfs.File, err error) (vfs.File, error) {
	if err != nil {
		return nil, err
	}
	return unsyncedFile{file}, nil
}

type unsyncedFile struct{ vfs.File }

func (unsyncedFile) Sync() error                { return nil }
func (unsyncedFile) SyncData() error            { return nil }
func (unsyncedFile) SyncTo(int64) (bool, error) { return false, nil }
