package rowsort

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"os"
	"slices"

	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/block"
	"github.com/ddbd/ddbd/storage/internal/record"
)

const (
	// chunkWords is about how much of each run is in memory while they are merged.
	chunkWords = 2048
	lengthSize = 4 // the bytes of the length that precedes each block of a run
)

// Sorter is an external merge sort: it sorts any number of rows in bounded memory. Rows
// that do not fit go to a temporary file as sorted runs. A run is a series of
// checksummed blocks, each preceded by its length.
type Sorter struct {
	createFile func() (*os.File, error)
	runWords   int

	radix   radixSorter
	columns []int
	rows    []value.Word
	file    *os.File
	runEnds []int64 // the offset in file at which each run ends
}

// NewSorter returns a Sorter that holds about twice runWords words, and calls
// create if it needs a file. Call Reset to start and Close to end.
func NewSorter(runWords int, create func() (*os.File, error)) *Sorter {
	return &Sorter{createFile: create, runWords: runWords}
}

// Reset discards all rows and prepares for rows of the given width. It reuses the
// memory.
func (s *Sorter) Reset(width int) {
	s.Close()
	s.radix.width = width
	s.columns = block.Columns(0, width)
	s.rows = s.rows[:0]
	s.runEnds = nil
}

// Close removes the temporary file.
func (s *Sorter) Close() {
	if s.file != nil {
		// A file that stays behind is removed when the store is next opened.
		_ = s.file.Close()
		_ = os.Remove(s.file.Name())
		s.file = nil
	}
}

// Add takes rows in any order. It does not keep the slice.
func (s *Sorter) Add(rows []value.Word) error {
	if len(s.rows) > 0 && len(s.rows)+len(rows) > s.runWords {
		if err := s.spill(); err != nil {
			return record.WriteFailed(err)
		}
	}
	if need := len(s.rows) + len(rows); need > cap(s.rows) {
		// Growing in few, large steps leaves less garbage than append does.
		s.rows = append(make([]value.Word, 0, max(need, min(4*need, s.runWords))), s.rows...)
	}
	s.rows = append(s.rows, rows...)
	return nil
}

// Sorted returns the distinct rows in order, valid until Reset or Close.
func (s *Sorter) Sorted() (*Stream, error) {
	width := s.radix.width
	streams := []*Stream{{rows: s.sortRun()}}
	if s.file == nil {
		return streams[0], nil
	}
	var start int64
	for _, end := range s.runEnds {
		streams = append(streams, NewStream(s.readRun(start, end)))
		start = end
	}
	return union(width, streams)
}

// sortRun sorts the rows in memory and returns them without repeats.
func (s *Sorter) sortRun() []value.Word {
	if len(s.radix.scratch) < len(s.rows) {
		s.radix.scratch = make([]value.Word, len(s.rows))
	}
	s.radix.sortAll(s.rows, s.columns)
	return removeRepeats(s.rows, s.radix.width)
}

// spill writes the rows in memory to the file as one sorted run.
func (s *Sorter) spill() (err error) {
	if s.file == nil {
		s.file, err = s.createFile()
		if err != nil {
			return err
		}
	}
	out := bufio.NewWriterSize(s.file, 1<<18)
	width := s.radix.width
	var sealed []byte
	for rows := range slices.Chunk(s.sortRun(), max(1, chunkWords/width)*width) {
		sealed = record.Seal(0, nil, block.Append(sealed[:0], rows, width))
		// A bufio.Writer keeps its first error for Flush.
		_, _ = out.Write(binary.LittleEndian.AppendUint32(out.AvailableBuffer(), uint32(len(sealed))))
		_, _ = out.Write(sealed)
	}
	if err := out.Flush(); err != nil {
		return err
	}
	end, err := s.file.Seek(0, io.SeekCurrent)
	s.rows = s.rows[:0]
	s.runEnds = append(s.runEnds, end)
	return err
}

var errDamagedRun = errors.New("a temporary file in the data folder was damaged while the load ran")

// DamagedTemporary returns the error for a temporary file that does not hold what was
// written to it. The cause may be nil.
func DamagedTemporary(cause error) error {
	return errors.Join(errDamagedRun, cause)
}

// readRun returns a function that yields the chunks of one run.
func (s *Sorter) readRun(start, end int64) func() ([]value.Word, error) {
	in := io.NewSectionReader(s.file, start, end-start)
	var (
		sealed []byte
		packed block.Block
		rows   []value.Word
	)
	return func() ([]value.Word, error) {
		var length [lengthSize]byte
		_, err := io.ReadFull(in, length[:])
		if errors.Is(err, io.EOF) && start == end {
			return nil, nil
		}
		if err != nil {
			return nil, DamagedTemporary(err)
		}
		size := int64(binary.LittleEndian.Uint32(length[:]))
		start += lengthSize + size
		if start > end {
			return nil, errDamagedRun
		}
		sealed = slices.Grow(sealed[:0], int(size))[:size]
		_, err = io.ReadFull(in, sealed)
		body, ok := record.Unseal(0, nil, sealed)
		if err != nil || !ok || !packed.Reset(body, s.radix.width) {
			return nil, DamagedTemporary(err)
		}
		rows = packed.AppendRows(rows[:0], 0, packed.Len(), s.columns)
		return rows, nil
	}
}
