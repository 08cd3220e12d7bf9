package session

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
)

// cursorVersion changes with the layout of a cursor, the order of pages or the digests.
const cursorVersion = 1

// cursor is a place in the sorted answers of a query. It is not signed, because it gives access to
// nothing that as_of and now do not. Its fields are exported for encoding/binary.
type cursor struct {
	Source   pageSource
	PageSize uint64
	// Position counts the answers of the earlier pages, and Delivered is their digest.
	Position, Delivered uint64
}

// pageSource is everything that the answers of a query depend on.
type pageSource struct {
	Request [16]byte // see requestDigest
	// RevisionMicros is when the revision was made, which tells it from one of the same number after a restore.
	Revision       uint64
	RevisionMicros int64
	NowSeconds     int64
	NowNanos       int32
}

func newPageSource(request Request, view *View) pageSource {
	moment := view.Snapshot.Moment()
	return pageSource{
		Request: requestDigest(request), Revision: moment.Revision, RevisionMicros: moment.Time.UnixMicro(),
		NowSeconds: view.Now.Unix(), NowNanos: int32(view.Now.Nanosecond()),
	}
}

func (c cursor) String() string {
	data, _ := binary.Append([]byte{cursorVersion}, binary.BigEndian, c) // it fails only for a type of no fixed size
	return base64.RawURLEncoding.EncodeToString(binary.BigEndian.AppendUint32(data, crc32.ChecksumIEEE(data)))
}

func parseCursor(text string) (c cursor, _ error) {
	data, err := base64.RawURLEncoding.DecodeString(text)
	if err == nil && len(data) > 0 {
		_, err = binary.Decode(data[1:], binary.BigEndian, &c)
	}
	// Encoding it again checks the version, the length and the checksum.
	if err != nil || c.String() != text || c.PageSize == 0 {
		return c, fault.New(fault.BadRequest, "%.40q is not a cursor; send the cursor of the previous page, whole and unchanged", text)
	}
	return c, nil
}

// requestDigest identifies what a request asks, apart from the size of its pages.
func requestDigest(request Request) [16]byte {
	data := fmt.Appendf(nil, "%q %t %d %s", strings.TrimSpace(request.Goal), request.Datalog, request.Limit, request.Now.UTC())
	if asOf := request.AsOf; asOf != nil {
		data = fmt.Appendf(data, " as of %d %s", asOf.Revision, asOf.Time.UTC())
	}
	appendValue := func(v any) {
		// The evaluation refuses a value that is not a term, so no cursor has such a digest.
		t, err := apitypes.Check(v)
		if err != nil {
			t = &term.Var{}
		}
		data = appendTerm(data, t)
	}
	for _, name := range slices.Sorted(maps.Keys(request.Bindings)) {
		data = appendText(data, '=', name)
		appendValue(request.Bindings[name])
	}
	for kind, relations := range []map[string][][]any{request.Assume, request.AssumeDeleted} {
		for _, name := range slices.Sorted(maps.Keys(relations)) {
			for _, row := range relations[name] {
				data = appendText(data, byte(kind), name)
				for _, v := range row {
					appendValue(v)
				}
			}
		}
	}
	digest := sha256.Sum256(data)
	return [16]byte(digest[:])
}

// appendTerm appends an encoding of a term that is the same in every process, and that no other
// term's starts with.
func appendTerm(data []byte, t term.Term) []byte {
	term.Walk(t, func(part term.Term) bool {
		switch part := part.(type) {
		case term.Int:
			data = binary.AppendVarint(append(data, 'i'), int64(part))
		case term.Float:
			data = binary.BigEndian.AppendUint64(append(data, 'f'), math.Float64bits(float64(part)))
		case term.Big:
			data = appendText(data, 'b', part.Text(16))
		case term.Atom:
			data = appendText(data, 'a', string(part))
		case *term.Var:
			data = appendText(data, 'v', part.Name)
		case *term.Compound:
			data = binary.AppendUvarint(appendText(data, 'c', string(part.Name)), uint64(len(part.Args)))
		}
		return true
	})
	return data
}

func appendText(data []byte, tag byte, text string) []byte {
	return append(binary.AppendUvarint(append(data, tag), uint64(len(text))), text...)
}
