package storage

import (
	"slices"
	"sort"
	"strconv"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/ddbd/ddbd/internal/change"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/record"
)

// Moment returns the Snapshot's revision and the time of the write that made it. Together they
// identify a state even after a restore, which uses revisions again.
func (s *Snapshot) Moment() change.Moment {
	return change.Moment{Revision: s.catalog.revision, Time: time.UnixMicro(s.catalog.history.latestTime).UTC()}
}

// HistoryBytes returns what counts against the bound on the history's size.
func (s *Snapshot) HistoryBytes() int64 { return s.latest.history.bytes() }

// Oldest returns the earliest revision that can still be read.
func (s *Snapshot) Oldest() (oldest change.Moment, err error) {
	err = s.read(func() error {
		oldest.Revision, err = s.firstWithSuccessor(func(micros int64) bool { return !s.store.hasExpired(micros) })
		if err != nil {
			return err
		}
		micros, err := s.timeOf(oldest.Revision)
		oldest.Time = time.UnixMicro(micros).UTC()
		return err
	})
	return oldest, err
}

// firstWithSuccessor returns the first revision of the history whose successor has a time that is
// late enough, or else the latest revision.
func (s *Snapshot) firstWithSuccessor(isLateEnough func(micros int64) bool) (revision uint64, err error) {
	oldest := s.latest.history.oldest
	offset := sort.Search(int(s.latest.revision-oldest), func(i int) bool {
		micros, failure := s.timeOf(oldest + uint64(i) + 1)
		if failure != nil {
			err = failure
		}
		return isLateEnough(micros)
	})
	return oldest + uint64(offset), err
}

// timeOf returns the time of a revision from history.oldest on.
func (s *Snapshot) timeOf(revision uint64) (int64, error) {
	switch history := &s.latest.history; revision {
	case s.latest.revision:
		return history.latestTime, nil
	case history.oldest:
		return history.oldestTime, nil
	}
	log, err := openLog(s.tx)
	if err != nil {
		return 0, err
	}
	entry, err := log.header(revisionKey(revision))
	return entry.time, err
}

// revisionAt returns the revision of a moment, or an error unless it can be read.
func (s *Snapshot) revisionAt(moment change.Moment) (revision uint64, err error) {
	latest := s.latest
	revision = moment.Revision
	if !moment.Time.IsZero() {
		wanted := moment.Time.UnixMicro()
		if wanted > max(time.Now().UnixMicro(), latest.history.latestTime) {
			return 0, fault.New(fault.BadRequest, "%s is in the future", moment.Time.Format(time.RFC3339Nano))
		}
		if wanted < latest.history.oldestTime {
			return 0, s.goneError(moment.Time.Format(time.RFC3339Nano))
		}
		revision, err = s.firstWithSuccessor(func(micros int64) bool { return micros > wanted })
		if err != nil {
			return 0, err
		}
	}
	return revision, s.checkReadable(revision)
}

func (s *Snapshot) checkReadable(revision uint64) error {
	switch {
	case revision == s.latest.revision:
		return nil
	case revision > s.latest.revision:
		return fault.New(fault.BadRequest, "there is no revision %d yet; the latest is %d", revision, s.latest.revision)
	case revision >= s.latest.history.oldest:
		replacedAt, err := s.timeOf(revision + 1)
		if err != nil || !s.store.hasExpired(replacedAt) {
			return err
		}
	}
	return s.goneError("revision " + strconv.FormatUint(revision, 10))
}

func (s *Snapshot) goneError(what string) error {
	if s.store.retention.Age <= 0 {
		return fault.New(fault.Gone, "%s is gone, because history.age is 0 and so no history is kept; the latest revision is %d", what, s.latest.revision)
	}
	oldest, err := s.Oldest()
	if err != nil {
		return err
	}
	return fault.New(fault.Gone, "%s is no longer in the history, which starts at revision %d of %s; history.age and history.size set how much is kept",
		what, oldest.Revision, oldest.Time.Format(time.RFC3339Nano))
}

// eachEntry passes to take the entries of the revisions in (after, last], in order, until it returns false.
func eachEntry(tx *bolt.Tx, after, last uint64, take func(*logEntry) bool) error {
	log, err := openLog(tx)
	if err != nil || after >= last {
		return err
	}
	for key, sealed := range log.from(revisionKey(after + 1)) {
		entry, err := decodeEntry(key, sealed)
		switch {
		case err != nil:
			return err
		case !entry.changed:
			continue
		case entry.revision != after+1:
			return errDamagedHistory
		case !take(&entry) || entry.revision == last:
			return nil
		}
		after++
	}
	return errDamagedHistory
}

// Changes passes to take what each revision after a moment changed, in order, until it returns
// false. The error is fault.Gone if the history does not reach back so far.
func (s *Snapshot) Changes(since change.Moment, take func(change.Set) bool) error {
	return s.read(func() error {
		after, err := s.revisionAt(since)
		if err != nil {
			return err
		}
		return eachEntry(s.tx, after, s.catalog.revision, func(entry *logEntry) bool { return take(entry.changeSet()) })
	})
}

func (e *logEntry) changeSet() change.Set {
	set := change.Set{Revision: e.revision, Time: time.UnixMicro(e.time).UTC(), Note: e.note}
	for _, p := range e.programs {
		set.Programs = append(set.Programs, p.Name)
	}
	for _, undo := range e.relations {
		changed := change.Relation{Indicator: undo.indicator, Unlisted: undo.flags&factsUnlisted != 0, Dropped: undo.flags&relationDropped != 0}
		for _, edit := range undo.edits {
			facts := splitFacts(edit.facts, edit.count)
			switch {
			case changed.Unlisted:
			case edit.inserted:
				changed.Inserted = append(changed.Inserted, facts...)
			default:
				changed.Deleted = append(changed.Deleted, facts...)
			}
		}
		set.Relations = append(set.Relations, changed)
	}
	return set
}

// splitFacts returns count facts that lie end to end as a slice each. They may have no columns.
func splitFacts(flat []value.Word, count int) [][]value.Word {
	facts := make([][]value.Word, count)
	for i := range facts {
		facts[i] = slices.Clip(flat[i*(len(flat)/count):][:len(flat)/count])
	}
	return facts
}

// Receipt returns the outcome of the write with an idempotency key, or nil if the history has none.
func (s *Snapshot) Receipt(idempotencyKey string) (receipt *change.Receipt, err error) {
	err = s.read(func() error {
		entry, err := findReceipt(s.tx, hashKey(idempotencyKey))
		if entry != nil && !s.store.hasExpired(entry.time) {
			receipt = &entry.receipt
		}
		return err
	})
	return receipt, err
}

func findReceipt(tx *bolt.Tx, keyHash []byte) (*logEntry, error) {
	receipts, err := topLevelBucket(tx, receiptsBucket)
	if err != nil {
		return nil, err
	}
	sealed := receipts.Get(keyHash)
	if sealed == nil {
		return nil, nil
	}
	log, err := openLog(tx)
	if err != nil {
		return nil, err
	}
	key, ok := record.Unseal(0, keyHash, sealed)
	if !ok {
		return nil, errDamagedHistory
	}
	entry, err := log.header(key)
	if err != nil {
		return nil, err
	}
	return &entry, nil
}
