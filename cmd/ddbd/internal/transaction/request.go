// Package transaction builds the request of ddbd transact, from its flags or from a JSON file.
package transaction

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/diagnostic"
	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/httpapi/client"
	"github.com/ddbd/ddbd/internal/jsonterm"
)

// A Request is a transaction that is ready to be sent.
type Request struct {
	DryRun bool
	Send   func(context.Context, *client.Client) (engine.TransactionResult, error)
}

// Read returns the transaction in a JSON file, or in stdin if path is "-". It adds the note, if
// there is one, and dryRun.
func Read(path string, stdin io.Reader, note string, dryRun bool) (Request, error) {
	var text []byte
	var err error
	if path == "-" {
		path = "standard input"
		text, err = io.ReadAll(stdin)
	} else {
		text, err = os.ReadFile(path)
	}
	if err != nil {
		return Request{}, diagnostic.Failure(err)
	}
	locate := func(err error) error { return diagnostic.InSource(err, path, string(text)) }
	fields, err := readFields(text)
	if err != nil {
		return Request{}, diagnostic.Failure(locate(err))
	}
	added := map[string]any{}
	if note != "" {
		added["note"] = note
	}
	if dryRun && fields["dry_run"] != "true" {
		added["dry_run"] = true
	}
	for key := range added {
		if fields[key] != "" {
			return Request{}, fmt.Errorf("%s has %q too; remove that field, or --%s", path, key, strings.ReplaceAll(key, "_", "-"))
		}
	}
	body, err := withFields(text, len(fields) == 0, added)
	send := func(ctx context.Context, server *client.Client) (engine.TransactionResult, error) {
		result, err := server.TransactJSON(ctx, bytes.NewReader(body))
		if err == nil {
			return result, nil
		}
		// Any other error's position is in a goal or a program, and not in the file.
		if strings.HasPrefix(err.Error(), "line ") {
			return result, locate(err)
		}
		return result, err
	}
	return Request{DryRun: dryRun || fields["dry_run"] == "true", Send: send}, err
}

// readFields checks that text is one JSON object, and returns the text of each field's value.
func readFields(text []byte) (map[string]string, error) {
	fields := map[string]string{}
	d := jsonterm.NewDecoder(text)
	err := d.Object(func(key string) error {
		value, err := d.Skip()
		fields[key] = string(value)
		return err
	})
	if err != nil {
		return nil, err
	}
	return fields, d.End()
}

// withFields adds fields at the end of a JSON object, so that the positions in the server's errors
// are those of the file.
func withFields(object []byte, isEmpty bool, added map[string]any) ([]byte, error) {
	if len(added) == 0 {
		return object, nil
	}
	tail, err := json.Marshal(added)
	if err != nil {
		return nil, err
	}
	if isEmpty {
		return tail, nil
	}
	return slices.Concat(object[:bytes.LastIndexByte(object, '}')], []byte(","), tail[1:]), nil
}
