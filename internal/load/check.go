package load

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"

	"github.com/cespare/xxhash/v2"

	"github.com/edgewalk/edgewalk/internal/edgefile"
	"github.com/edgewalk/edgewalk/internal/progress"
	"github.com/edgewalk/edgewalk/schemas"
)

// check reads every line, and returns the ledger's entry for a load that has sent nothing. The load
// is named by its events, not by how the files spell them, so a renamed or packed copy is the same load.
func check(ctx context.Context, files *edgefile.Files, timed bool) (entry, error) {
	bar, digest := progress.New("checking"), xxhash.New()
	defer bar.Done()
	var buffer []byte
	summary, err := files.Read(ctx, bar.Set, func(batch *schemas.Batch) error {
		buffer = appendContent(buffer[:0], batch, timed)
		_, _ = digest.Write(buffer)
		return checkRows(batch)
	})
	return entry{Version: ledgerVersion, Load: fmt.Sprintf("%016x", digest.Sum64()), Events: summary.Events}, err
}

// appendContent must never change, because ledgers hold the hash of what it writes.
func appendContent(buffer []byte, batch *schemas.Batch, timed bool) []byte {
	const endOfID = 0xff // which UTF-8 never has
	for i, weight := range batch.Weights {
		buffer = append(batch.AppendID(buffer, batch.Ends[2*i]), endOfID)
		buffer = append(batch.AppendID(buffer, batch.Ends[2*i+1]), endOfID)
		if len(batch.Ops) > 0 && batch.Ops[i] != schemas.Set {
			weight = -schemas.Unit
		}
		if buffer = binary.AppendVarint(buffer, weight); timed {
			buffer = binary.AppendVarint(buffer, batch.Times[i])
		}
	}
	return buffer
}

// checkRows refuses rows that have names of their own. An event has no place for one, so the service
// would take two rows with the same ends for one.
func checkRows(batch *schemas.Batch) error {
	var name, ends []byte
	for i, op := range batch.Ops {
		name = batch.AppendID(name[:0], batch.Rows[i])
		ends = batch.AppendID(ends[:0], batch.PackPair(batch.Ends[2*i], batch.Ends[2*i+1]))
		if op == schemas.Truncate || !bytes.Equal(name, ends) {
			return fmt.Errorf("line %d names its row by an id, for which the events of load have no place; "+
				"produce such records to the topic as they are, or give the file to analyze", batch.Offsets[i])
		}
	}
	return nil
}
