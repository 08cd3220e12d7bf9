package tabling

import (
	"slices"

	"github.com/ddbd/ddbd/internal/value"
)

const (
	// mostSingles is how many tables of a family one query may cache one by one.
	mostSingles = 64
	// longestCall is the size of the longest key that is worth caching under.
	longestCall = 512

	entryBytes  = 256
	frozenBytes = 24
)

// reuse fills a new table from the cache, if it is there.
func (s *Space) reuse(f *Family, t Table, key []value.Word) bool {
	cached, ok := s.cached(f, key)
	if !ok {
		return false
	}
	if cached.locals != nil {
		s.meter.Spend(cached.answers.Len())
		s.attach(t, &answerSet{Set: cached.answers.Map(s.pool.Unpack(cached.locals))})
		s.recount(s.setOf(t))
	} else if cached.answers != nil {
		s.attach(t, &answerSet{Set: cached.answers})
	}
	s.standings[t] = standing{complete, cached.truth, true}
	s.counts.Reused++
	f.hasComplete = true
	return true
}

func (s *Space) cached(f *Family, key []value.Word) (frozen, bool) {
	if f.shared.hasBundles && !slices.ContainsFunc(key, value.Word.Local) {
		for _, bundle := range f.shared.bundles {
			if bundle == nil {
				continue
			}
			if i := bundle.keys.Find(key); i >= 0 && bundle.tables[i].present {
				return bundle.tables[i], true
			}
		}
	}
	if f.shared.hasSingles {
		if call, ok := s.callKey(key); ok {
			return s.cache.single(f.Version, call)
		}
	}
	return frozen{}, false
}

func (s *Space) callKey(key []value.Word) (string, bool) {
	var buffer [64]byte
	call, ok := s.pool.AppendKey(buffer[:0], key, longestCall)
	return string(call), ok
}

// Publish offers the complete tables to the cache. The Space must not be used afterwards.
func (s *Space) Publish() {
	if s.cache == nil {
		return
	}
	// Tables may share large local terms, and each packs its own copy.
	p := publisher{Space: s, parcelBudget: 16*s.pool.Bytes() + 1<<16}
	for _, f := range s.families {
		if f.Version != nil && f.created > 0 {
			p.publish(f)
		}
	}
}

type publisher struct {
	*Space
	parcelBudget int64
}

func (p *publisher) publish(f *Family) {
	name, stamp := f.Version.Name(), f.Version.Stamp()
	var bundle *entry
	if f.created > mostSingles {
		keys := f.keys
		bundle = &entry{
			stamp: stamp, revision: p.cache.revision, keys: &keys, tables: make([]frozen, len(f.tables)),
			bytes: int64(entryBytes + keys.Bytes() + frozenBytes*len(f.tables)),
		}
	}
	singles := 0
	for i, t := range f.tables {
		key := f.keys.Row(i)
		if bundle != nil && !slices.ContainsFunc(key, value.Word.Local) {
			var bytes int64
			bundle.tables[i], bytes = p.freeze(f, t)
			bundle.bytes += bytes
			continue
		}
		if singles == mostSingles || p.standings[t].reused || bundle != nil && i >= mostSingles {
			continue
		}
		singles++
		call, ok := p.callKey(key)
		if table, bytes := p.freeze(f, t); ok && table.present {
			p.cache.cache.put(cacheKey{family: name, call: call}, &entry{
				stamp: stamp, revision: p.cache.revision, tables: []frozen{table},
				bytes: entryBytes + int64(len(call)) + bytes,
			})
		}
	}
	// One whose keys are all local would only take the place of a better one.
	if bundle != nil && slices.ContainsFunc(bundle.tables, func(t frozen) bool { return t.present }) {
		p.cache.cache.put(cacheKey{family: name, bundle: f.shared.freeBundle()}, bundle)
	}
}

func (p *publisher) freeze(f *Family, t Table) (_ frozen, bytes int64) {
	table := &p.tables[t]
	if !p.Complete(t) {
		return frozen{}, 0
	}
	if f.Width == 0 || table.answers == 0 {
		return frozen{truth: p.standings[t].truth, present: true}, 0
	}
	set := p.sets[table.answers]
	answers := set.Set
	set.views = nil // the cache keeps the whole answerSet alive
	result, bytes := frozen{answers: answers, present: true}, int64(answers.Bytes())
	if !p.pool.HasLocals() || !answers.HasLocals() {
		return result, bytes
	}
	if p.parcelBudget < 0 {
		return frozen{}, 0
	}
	packer := p.pool.NewPacker()
	for i := range answers.Len() {
		for _, w := range answers.Row(i) {
			packer.Add(w)
		}
	}
	result.locals = packer.Parcel()
	p.parcelBudget -= result.locals.Bytes()
	return result, bytes + result.locals.Bytes()
}
