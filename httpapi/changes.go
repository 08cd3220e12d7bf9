package httpapi

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"
	"iter"
	"net/http"
	"strconv"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/reply"
)

const (
	defaultChangesLimit = 1000
	// enoughChangedRows ends a reply after the revision that reaches it, so that neither the server
	// nor the client must take in a whole history at once.
	enoughChangedRows = 100_000
)

// changesRequest has the options of GET /v1/changes.
type changesRequest struct {
	since    *engine.Moment // nil means the oldest revision
	limit    int            // in revisions; 0 means no limit
	withRows bool
}

func readChangesRequest(r *http.Request) (request changesRequest, err error) {
	options, err := readURLOptions(r, "since", "limit", "rows")
	if err != nil {
		return request, err
	}
	request.limit, err = strconv.Atoi(cmp.Or(options["limit"], strconv.Itoa(defaultChangesLimit)))
	if err != nil || request.limit < 0 {
		return request, fault.New(fault.BadRequest, "the option limit must be a whole number of revisions, not %.40q", options["limit"])
	}
	rows := cmp.Or(options["rows"], "true")
	if rows != "true" && rows != "false" {
		return request, fault.New(fault.BadRequest, "the option rows must be true or false, not %.40q", rows)
	}
	request.withRows = rows == "true"
	request.since, err = options.moment("since")
	return request, err
}

func (s *Server) listChanges(w http.ResponseWriter, r *http.Request) error {
	request, err := readChangesRequest(r)
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "application/json")
	return s.download(exchangeOf(w), s.exports, func(out io.Writer) error { return s.writeChanges(r.Context(), out, request) })
}

func (s *Server) writeChanges(ctx context.Context, out io.Writer, request changesRequest) error {
	if request.since != nil {
		return request.write(out, s.db.Changes(ctx, *request.since))
	}
	for {
		history, err := s.db.History(ctx)
		if err != nil {
			return err
		}
		err = request.write(out, s.db.Changes(ctx, engine.Moment{Revision: history.Oldest.Revision}))
		if err == nil || fault.From(err).Code != fault.Gone {
			return err
		}
		// The oldest revision has just expired, and nothing has been written.
	}
}

// write writes the reply. If the first revision cannot be read, it writes nothing.
func (request changesRequest) write(out io.Writer, changes iter.Seq2[engine.Change, error]) error {
	w := bufio.NewWriter(out)
	w.WriteString(`{"changes":[`)
	revisions, rows, more := 0, 0, false
	for change, err := range changes {
		if err != nil && revisions == 0 {
			return err
		}
		// An error ends the list early, and the request for the rest reports it with its status.
		more = err != nil || revisions > 0 && revisions == request.limit || rows >= enoughChangedRows
		if more {
			break
		}
		if revisions > 0 {
			w.WriteByte(',')
		}
		if err := reply.WriteChange(w, change, request.withRows); err != nil {
			return err
		}
		revisions++
		if request.withRows {
			rows += countRows(change.Inserted) + countRows(change.Deleted)
		}
	}
	fmt.Fprintf(w, `],"more":%t}`+"\n", more)
	return w.Flush()
}

func countRows(relations map[string][][]any) (count int) {
	for _, rows := range relations {
		count += len(rows)
	}
	return count
}
