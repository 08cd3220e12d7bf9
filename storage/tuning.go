package storage

// tuning holds the sizes that are not part of the file format. Tests shrink them to
// reach every code path with little data. A word is a 64-bit value.Word.
type tuning struct {
	// blockWords is the target size of a block of rows on disk.
	blockWords int
	// chunkWords is the size at which a read from disk returns what it has so far, and
	// at which a load passes the rows that it has read to its encoder.
	chunkWords int
	// changeLogWords is the least capacity of a relation's log of recent changes, which
	// decides how many changes an in-memory index survives. Large relations get more.
	changeLogWords int
	// encodeBatchWords is how much input a load encodes at a time.
	encodeBatchWords int
	// maxDirectAtoms is how many distinct atoms a load may add to the dictionary as it
	// reads them. Beyond that it keeps them in a temporary file (an atomSpill), and
	// adds them at the end.
	maxDirectAtoms int
	// atomSetBytes is the memory for the distinct atoms of a load. When it is full, they
	// go to the temporary file as a sorted run.
	atomSetBytes int
	// sortRunWords is how much a load sorts in memory before it writes a run to disk.
	sortRunWords int
	// buildCommitBytes is how much a large load or a compaction writes in one commit.
	buildCommitBytes int
	// maxEditWords is the size of the largest load that edits its relation in place
	// instead of rebuilding it. It also limits the changes that other writes may make
	// to a relation during a large load of it, and the number of spilled atoms that one
	// commit adds to the dictionary.
	maxEditWords int
	// minSegmentWords is the size below which an append always merges a segment with its own rows.
	minSegmentWords int

	// mapBytes is the initial size of the memory map.
	mapBytes int
	// maxSavedFreePages is the longest list of free pages that an ordinary commit
	// writes.
	maxSavedFreePages int
}

// isSmall reports whether so many facts are few enough to be edited in one commit.
func (t *tuning) isSmall(count int, layout relationLayout) bool {
	return count <= t.maxEditWords/layout.treeCount()
}

var defaultTuning = tuning{
	blockWords:       512,
	chunkWords:       4096,
	changeLogWords:   4096,
	encodeBatchWords: 1 << 18,
	maxDirectAtoms:   1 << 17,
	atomSetBytes:     64 << 20,
	sortRunWords:     1 << 21,
	buildCommitBytes: 4 << 20,
	maxEditWords:     1 << 15,
	minSegmentWords:  1 << 20,

	mapBytes:          initialMapBytes(),
	maxSavedFreePages: maxSavedFreePages,
}
