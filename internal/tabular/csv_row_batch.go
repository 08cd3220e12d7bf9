package tabular

const (
	// A batch is full at either of these sizes.
	batchCells = 1 << 13
	batchBytes = 1 << 18

	queuedBatches = 2
)

// rowBatch carries rows of one width from the goroutine that splits them to another.
type rowBatch struct {
	cells []string // the rows, end to end
	lines []int    // the line on which each row starts
}

// fill adds the remaining rows to the batch, and calls send whenever it is full.
func (b *rowBatch) fill(rows *rowReader, send func() error) error {
	// What counts is the text that was read, since a short cell keeps its block in memory.
	start := rows.lines.bytesRead
	for rows.next() {
		b.cells = append(b.cells, rows.cells...)
		b.lines = append(b.lines, rows.line)
		if len(b.cells) < batchCells && rows.lines.bytesRead-start < batchBytes {
			continue
		}
		if err := send(); err != nil {
			return err
		}
		start = rows.lines.bytesRead
	}
	return rows.err
}

func (b *rowBatch) reset() {
	clear(b.cells)
	b.cells = b.cells[:0]
	b.lines = b.lines[:0]
}
