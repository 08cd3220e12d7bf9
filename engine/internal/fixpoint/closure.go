package fixpoint

// closure runs the rules of a plan.Component that is Local on one shard, until that is complete.
// It takes a few of the rows that were waiting when it began ("old" rows), and then every row
// that follows from them, before the next few. The derived rows share their fixed columns, so
// the set that checks them for duplicates stays in the processor's cache.
type closure struct {
	shard *shard
	rules []*ruleCode
	// The rows that are left are those from shard.taken to oldEnd, and those from next on.
	oldEnd, next int
}

func (v *evaluation) startClosures(source *relation) {
	for _, s := range source.shards {
		if s.taken < s.Len() {
			v.joins = append(v.joins, task{closure: &closure{shard: s, rules: v.batchRules, oldEnd: s.Len(), next: s.Len()}})
		}
	}
}

// expectedSteps guesses, since nothing tells how far a recursion will go.
func (c *closure) expectedSteps() int64 { return 32 * int64(c.oldEnd-c.shard.taken) }

func (c *closure) run(w *worker) error {
	const oldRowsAtOnce = 32
	s := c.shard
	for c.next < s.Len() || s.taken < c.oldEnd {
		from, limit := &c.next, batchRows
		if c.next == s.Len() {
			from, limit = &s.taken, min(c.oldEnd-s.taken, oldRowsAtOnce)
		}
		input, count := s.slice(*from, limit)
		for _, r := range c.rules {
			if err := w.apply(r, input); err != nil {
				return err
			}
		}
		*from += count
	}
	s.taken = s.Len()
	return nil
}
