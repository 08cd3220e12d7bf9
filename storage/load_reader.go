package storage

import (
	"context"
	"iter"
	"math"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/dictionary"
)

const (
	// termOverheadBytes estimates the memory that a term takes apart from its text.
	termOverheadBytes = 64
	// termBytesPerWord, times the words allowed in a chunk or a batch, is the memory
	// allowed for its terms.
	termBytesPerWord = 128
	// rowsPerContextCheck is how many rows a load reads between checks for cancellation.
	rowsPerContextCheck = 256
)

// loadChunk holds a few rows of a load, on their way from the goroutine that reads them
// to the one that encodes them.
type loadChunk struct {
	// words has the facts, end to end. Each atom of atoms is a placeholder for its index
	// there, and each term of others is value.None.
	words      []value.Word
	rowCount   int
	atoms      dictionary.List
	others     []term.Term // the other terms that need the dictionary, in order
	otherBytes int         // their estimated memory
}

// placeholder returns the word that stands for an atom whose id is not known yet. It has
// the tag of a variable, which no stored word has.
func placeholder(number int) value.Word { return value.Make(value.TagVar, number) }

// readChunks validates the rows and adds them to chunk. It calls send whenever chunk is
// full, and returns the number of rows.
func (e *loadEncoder) readChunks(ctx context.Context, rows iter.Seq2[[]term.Term, error], chunk *loadChunk, send func() error) (rowCount int, err error) {
	// immediates gives value.None for a term that needs the dictionary.
	immediates := value.Encoder{Resolve: func([]byte) (uint64, bool, error) { return 0, false, nil }}
	relation, width, maxWords := e.relation, e.layout.width(), e.store.tuning.chunkWords
	for row, err := range rows {
		if err != nil {
			return 0, err
		}
		rowCount++
		if rowCount%rowsPerContextCheck == 0 && ctx.Err() != nil {
			return 0, fault.From(ctx.Err())
		}
		if err := validateRow(relation, row, rowCount); err != nil {
			return 0, err
		}
		for _, arg := range row {
			chunk.words = append(chunk.words, chunk.encode(arg, &immediates))
		}
		chunk.rowCount++
		if len(chunk.atoms.Data) >= math.MaxInt32 {
			return 0, fault.New(fault.BadData, "row %d of %s has 2 GiB of text or more", rowCount, relation)
		}
		if chunk.rowCount*width >= maxWords || len(chunk.atoms.Data)+chunk.otherBytes >= termBytesPerWord*maxWords {
			if err := send(); err != nil {
				return 0, err
			}
		}
	}
	return rowCount, nil
}

// encode returns what stands for a term in c.words.
func (c *loadChunk) encode(arg term.Term, immediates *value.Encoder) value.Word {
	switch arg := arg.(type) {
	case term.Int:
		if value.FitsInt(int64(arg)) {
			return value.Int(int64(arg))
		}
	case term.Float:
		if word, _ := immediates.Encode(arg); word != value.None {
			return word
		}
	case term.Atom:
		if arg == term.Nil || arg == term.Cons {
			word, _ := immediates.Encode(arg)
			return word
		}
		c.atoms.Data = value.AppendAtomEntry(c.atoms.Data, arg)
		c.atoms.EndEntry()
		return placeholder(c.atoms.Len() - 1)
	}
	c.others = append(c.others, arg)
	c.otherBytes += estimateBytes(arg)
	return value.None
}

func estimateBytes(arg term.Term) (bytes int) {
	term.Walk(arg, func(part term.Term) bool {
		bytes += termOverheadBytes
		switch part := part.(type) {
		case term.Atom:
			bytes += len(part)
		case term.Big:
			bytes += part.BitLen() / 8
		}
		return true
	})
	return bytes
}

// reset empties the chunk and keeps its memory.
func (c *loadChunk) reset() {
	clear(c.others)
	c.atoms.Reset()
	*c = loadChunk{words: c.words[:0], atoms: c.atoms, others: c.others[:0]}
}
