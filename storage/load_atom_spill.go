package storage

import (
	"bufio"
	"context"
	"encoding/binary"
	"io"
	"os"
	"slices"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/pipeline"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/block"
	"github.com/ddbd/ddbd/storage/internal/dictionary"
	"github.com/ddbd/ddbd/storage/internal/record"
	"github.com/ddbd/ddbd/storage/internal/rowsort"
)

const (
	spillBufferBytes = 32 << 10
	// spillBlockWords is about the size of a block of facts in a spill.
	spillBlockWords = 1 << 15
)

// atomSpill serves a load that has many distinct atoms. It keeps those atoms, and the
// facts that use them, in a temporary file until the load has been read. If the atoms
// were added to the dictionary as they came, each batch would rewrite most of the tree
// that finds an entry by its fingerprint (its hash). Added at the end, in order of
// fingerprint, they rewrite that tree once.
//
// The file is a series of runs. A run has blocks of facts, in which each atom is a
// numbered placeholder, and then those atoms in order of fingerprint. It ends when its
// atoms fill their memory, so one atom may be in several runs.
type atomSpill struct {
	store *Store
	arity int
	file  *os.File
	out   *bufio.Writer
	size  int64 // the bytes written to out

	runs      []spilledRun
	runStart  int64 // the offset of the run being written
	atomCount int   // the atoms of all of runs
	scratch   []byte
}

// spilledRun locates one run in the file.
type spilledRun struct {
	start, atomsStart, end int64
	// firstAtom is the number of atoms in earlier runs. Added to the number of a
	// placeholder, it gives one that is unique in the file.
	firstAtom, atomCount int
}

func newAtomSpill(store *Store, arity int) (*atomSpill, error) {
	file, err := store.createTemporary()
	if err != nil {
		return nil, record.WriteFailed(err)
	}
	return &atomSpill{store: store, arity: arity, file: file, out: bufio.NewWriterSize(file, 8*spillBufferBytes)}, nil
}

func (s *atomSpill) close() { discardTemporary(s.file) }

// write appends a record to the file: a header of its length and its fingerprint in 4
// bytes each, the body, and a checksum. The next s.out.Flush reports any error.
func (s *atomSpill) write(fingerprint value.Word, body []byte) {
	s.scratch = record.Seal(uint64(fingerprint), nil, body)
	header := binary.LittleEndian.AppendUint64(s.out.AvailableBuffer(), uint64(fingerprint)<<32|uint64(len(s.scratch)))
	_, _ = s.out.Write(header)
	_, _ = s.out.Write(s.scratch)
	s.size += int64(len(header) + len(s.scratch))
}

// addFacts adds facts, laid end to end, to the current run.
func (s *atomSpill) addFacts(facts []value.Word) error {
	for rows := range slices.Chunk(facts, spillBlockWords/s.arity*s.arity) {
		s.write(0, block.Append(s.scratch[:0], rows, s.arity))
	}
	return record.WriteFailed(s.out.Flush())
}

// endRun ends the current run with the atoms that its placeholders stand for, and empties
// the set.
func (s *atomSpill) endRun(atoms *dictionary.EntrySet) error {
	run := spilledRun{start: s.runStart, atomsStart: s.size, firstAtom: s.atomCount, atomCount: atoms.Len()}
	atoms.Drain(func(number int, fingerprint value.Word, entry []byte) {
		s.write(fingerprint, append(binary.LittleEndian.AppendUint32(s.scratch[:0], uint32(number)), entry...))
	})
	run.end = s.size
	s.runs = append(s.runs, run)
	s.runStart = s.size
	s.atomCount += run.atomCount
	return record.WriteFailed(s.out.Flush())
}

// spillReader reads the records in a part of the file.
type spillReader struct {
	in   *bufio.Reader
	left int64 // the bytes that have not been read
	err  error

	// The header of the current record.
	fingerprint value.Word
	size        int
}

func (s *atomSpill) newReader(start, end int64) *spillReader {
	return &spillReader{in: bufio.NewReaderSize(io.NewSectionReader(s.file, start, end-start), spillBufferBytes), left: end - start}
}

// next reads the header of the next record. It returns false at the end or after an
// error, which is then in r.err.
func (r *spillReader) next() bool {
	const headerSize = 8
	if r.left == 0 || r.err != nil {
		return false
	}
	header, err := r.in.Peek(headerSize)
	if err == nil {
		r.size = int(binary.LittleEndian.Uint32(header))
		r.fingerprint = value.Word(binary.LittleEndian.Uint32(header[4:]))
		r.left -= headerSize + int64(r.size)
		_, err = r.in.Discard(headerSize)
	}
	if err != nil || r.left < 0 || r.size < 0 {
		r.err = rowsort.DamagedTemporary(err)
	}
	return r.err == nil
}

// body reads the rest of the current record into *buffer, and returns its body.
func (r *spillReader) body(buffer *[]byte) ([]byte, error) {
	*buffer = slices.Grow((*buffer)[:0], r.size)[:r.size]
	_, err := io.ReadFull(r.in, *buffer)
	body, ok := record.Unseal(uint64(r.fingerprint), nil, *buffer)
	if err != nil || !ok {
		return nil, rowsort.DamagedTemporary(err)
	}
	return body, nil
}

// resolve adds the atoms to the dictionary, and then passes the facts to take, with every
// placeholder replaced by the word of its atom. The last run must have been ended.
func (s *atomSpill) resolve(ctx context.Context, take func(facts []value.Word, rows int) error) error {
	resolved := rowsort.NewSorter(s.store.tuning.sortRunWords/2, s.store.createTemporary)
	defer resolved.Close()
	resolved.Reset(2)
	if err := s.internAtoms(ctx, resolved); err != nil {
		return err
	}
	byNumber, err := resolved.Sorted()
	if err != nil {
		return err
	}
	return pipeline.Run(queuedChunks, func(facts *[]value.Word, send func() error) error {
		var words []value.Word
		for _, run := range s.runs {
			words = slices.Grow(words[:0], run.atomCount)
			for range run.atomCount {
				pair := byNumber.Peek()
				if len(pair) == 0 {
					return rowsort.DamagedTemporary(byNumber.Err())
				}
				words = append(words, pair[1])
				byNumber.Skip(2)
			}
			if err := s.readFacts(ctx, run, words, facts, send); err != nil {
				return err
			}
		}
		*facts = nil
		return nil
	}, func(facts *[]value.Word) error { return take(*facts, len(*facts)/s.arity) })
}

// readFacts puts each block of a run's facts in *facts and calls send. words has the word
// for each of the run's placeholders.
func (s *atomSpill) readFacts(ctx context.Context, run spilledRun, words []value.Word, facts *[]value.Word, send func() error) error {
	var packed block.Block
	columns := block.Columns(0, s.arity)
	blocks := s.newReader(run.start, run.atomsStart)
	for blocks.next() {
		if ctx.Err() != nil {
			return fault.From(ctx.Err())
		}
		body, err := blocks.body(&s.scratch)
		if err != nil {
			return err
		}
		if !packed.Reset(body, s.arity) {
			return rowsort.DamagedTemporary(nil)
		}
		rows := packed.AppendRows((*facts)[:0], 0, packed.Len(), columns)
		for i, word := range rows {
			if word.Tag() == value.TagVar {
				rows[i] = words[word.Payload()]
			}
		}
		*facts = rows
		if err := send(); err != nil {
			return err
		}
	}
	return blocks.err
}
