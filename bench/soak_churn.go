package main

import (
	"context"
	"fmt"
	"net/http"
	"os/exec"
	"time"
)

// churnBatch is the number of facts in each write of churnAtoms.
const churnBatch = 1000

// fileSizes are the sizes of the database file, in bytes, before and after churnAtoms.
type fileSizes struct{ before, after float64 }

func (r *runner) churnedAtoms() int { return churnBatch * max(1, int(200*r.scale)) }

// churnAtoms stores facts with new atoms and deletes them again. The file is known to grow,
// because unused atoms stay until a compaction, so its sizes are reported and not checked.
func (s *soak) churnAtoms(ctx context.Context, atoms int) (fileSizes, error) {
	before, err := s.metrics(ctx)
	if err != nil {
		return fileSizes{}, err
	}
	for written := 0; written < atoms; written += churnBatch {
		rows := make([][]string, churnBatch)
		for i := range rows {
			rows[i] = []string{s.newAtom()}
		}
		for _, operation := range []string{"insert", "delete"} {
			change := object{operation: object{"label": rows}}
			if _, err := s.request(ctx, "POST /v1/facts", "", change, http.StatusOK); err != nil {
				return fileSizes{}, err
			}
		}
	}
	// A compaction keeps the atoms that the history mentions.
	forget := "DELETE /v1/history?before=" + time.Now().UTC().Format(time.RFC3339Nano)
	if _, err := s.request(ctx, forget, "", []byte(nil), http.StatusOK); err != nil {
		return fileSizes{}, err
	}
	after, err := s.metrics(ctx)
	return fileSizes{before["ddbd_storage_bytes"], after["ddbd_storage_bytes"]}, err
}

// reportChurn compacts the stopped data folder, and prints its size beside the sizes from churnAtoms.
func (r *runner) reportChurn(ctx context.Context, data string, sizes fileSizes) error {
	if output, err := exec.CommandContext(ctx, r.binary, "compact", "--data", data).CombinedOutput(); err != nil {
		return fmt.Errorf("compact: %w: %s", err, output)
	}
	server, err := r.startServer(ctx, data)
	if err != nil {
		return err
	}
	defer server.stop()
	compacted, err := server.metrics(ctx)
	if err != nil {
		return err
	}
	size := func(bytes float64) string { return fmt.Sprintf("%.1f MiB", bytes/(1<<20)) }
	printHeader(r.out, "Facts with new atoms, stored and deleted again", "Atoms", "File before", "After", "After `ddbd compact`")
	printRow(r.out, r.churnedAtoms(), size(sizes.before), size(sizes.after), size(compacted["ddbd_storage_bytes"]))
	return nil
}
