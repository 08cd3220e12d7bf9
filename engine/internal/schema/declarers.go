package schema

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/storage"
)

// declarers remembers which programs have a relation, key or forbid directive, so that a write can
// tell whether there is anything to check without parsing or linking them.
type declarers struct {
	latest atomic.Pointer[versionDeclares]
	mu     sync.Mutex
	byName map[string]programDeclares
}

type versionDeclares struct {
	version  uint64
	declares bool
}

type programDeclares struct {
	text     string
	declares bool
}

// note records what a program's text was found to have. source is nil if the text does not parse.
func (d *declarers) note(name, text string, source *compile.Source) (declares bool) {
	declares = source != nil && source.Declares()
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.byName == nil {
		d.byName = map[string]programDeclares{}
	}
	d.byName[name] = programDeclares{text, declares}
	return declares
}

func (d *declarers) has(program storage.Program) bool {
	d.mu.Lock()
	known, ok := d.byName[program.Name]
	d.mu.Unlock()
	if ok && known.text == program.Source {
		return known.declares
	}
	source, _ := compile.Read(program.Name, program.Source)
	return d.note(program.Name, program.Source, source)
}

// keepOnly forgets the programs that have been removed, or were never stored.
func (d *declarers) keepOnly(programs []storage.Program) {
	d.mu.Lock()
	defer d.mu.Unlock()
	kept := make(map[string]programDeclares, len(programs))
	for _, program := range programs {
		if known, ok := d.byName[program.Name]; ok {
			kept[program.Name] = known
		}
	}
	d.byName = kept
}

// Declares reports whether a program of a snapshot has a relation, key or forbid directive. It
// links nothing.
func (r *Registry) Declares(snapshot *storage.Snapshot) (bool, error) {
	version := snapshot.SchemaVersion()
	if known := r.declarers.latest.Load(); known != nil && known.version == version {
		return known.declares, nil
	}
	programs, err := snapshot.Programs()
	if err != nil {
		return false, err
	}
	declares := slices.ContainsFunc(programs, r.declarers.has)
	r.declarers.keepOnly(programs)
	r.declarers.latest.Store(&versionDeclares{version, declares})
	return declares, nil
}
