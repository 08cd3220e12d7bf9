package rowsort

import (
	"errors"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/ddbd/ddbd/internal/value"
)

func newSorter(t *testing.T, runWords, width int, rows []value.Word) *Sorter {
	dir := t.TempDir()
	s := NewSorter(runWords, func() (*os.File, error) { return os.CreateTemp(dir, "") })
	t.Cleanup(s.Close)
	s.Reset(width)
	for some := range slices.Chunk(rows, 50*width) {
		if err := s.Add(some); err != nil {
			t.Fatal(err)
		}
	}
	return s
}

func sorted(s *Sorter, width int) (all []value.Word, err error) {
	stream, err := s.Sorted()
	if err != nil {
		return nil, err
	}
	err = stream.Drain(width, func(rows []value.Word) error {
		all = append(all, rows...)
		return nil
	})
	return all, err
}

func TestSorterAgreesWithTheStandardLibrary(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, width := range []int{1, 2, 5} {
		for _, varying := range []uint64{0, 3, 0x1ff8, 1<<63 | 1<<30 | 1, 1<<64 - 1} {
			rows := make([]value.Word, 4000*width)
			for i := range rows {
				rows[i] = value.Word(random.Uint64() & varying)
			}
			want := slices.Concat(slices.CompactFunc(slices.SortedFunc(slices.Chunk(rows, width), slices.Compare), slices.Equal)...)
			for _, runWords := range []int{300, 7000, 1 << 20} {
				if got, err := sorted(newSorter(t, runWords, width, rows), width); err != nil || !slices.Equal(got, want) {
					t.Errorf("width %d, bits %x, runs of %d: got %d words and %v, want %d", width, varying, runWords, len(got), err, len(want))
				}
			}
		}
	}
}

func TestDamagedRunIsAnError(t *testing.T) {
	for _, offset := range []int64{2, 9} {
		s := newSorter(t, 100, 1, make([]value.Word, 1000))
		if _, err := s.file.WriteAt([]byte{0x55}, offset); err != nil {
			t.Fatal(err)
		}
		if _, err := sorted(s, 1); !errors.Is(err, errDamagedRun) {
			t.Errorf("damage at byte %d: got %v", offset, err)
		}
	}
}
