package schema

import (
	"context"
	"maps"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage"
)

// Warning describes something in a write that is legal but probably a mistake.
type Warning struct {
	// Program names the new program that Text is about, or is empty.
	Program string `json:"program,omitempty"`
	Text    string `json:"text"`
}

// Change is the programs of a write, once they have been checked.
type Change struct {
	// Constants must go into the write.
	Constants []term.Term
	// Replaced and Defined list the predicates that the old and the new programs define or declare.
	Replaced, Defined []term.Indicator
	Warnings          []Warning
	// Declares says that a program has a relation, key or forbid directive after the write.
	Declares bool

	size int // of all the programs after the write
}

// Check checks the programs that a write stores, against each other and against the programs and
// relations that the write leaves. The caller must keep other changes to programs out until the
// write has ended. An error about a program has its name in Program.
func (r *Registry) Check(ctx context.Context, snapshot *storage.Snapshot, write storage.Write) (*Change, error) {
	after, err := contentsOf(snapshot)
	if err != nil {
		return nil, err
	}
	change := &Change{}
	var candidates []*compile.Source
	for _, program := range write.Programs {
		if i := slices.IndexFunc(after.programs, func(p storage.Program) bool { return p.Name == program.Name }); i >= 0 {
			// A stored program that does not parse defines nothing, and can still be replaced.
			if old, err := compile.Read(program.Name, after.programs[i].Source); err == nil {
				change.Replaced = slices.AppendSeq(change.Replaced, maps.Keys(old.Defines()))
			}
			after.removeProgram(program.Name)
		}
		if program.Delete {
			continue
		}
		candidate, err := readCandidate(ctx, program)
		if err != nil {
			return nil, inProgram(program.Name, err)
		}
		candidates = append(candidates, candidate)
		r.declarers.note(program.Name, program.Source, candidate)
		change.Defined = slices.AppendSeq(change.Defined, maps.Keys(candidate.Defines()))
		change.Constants = append(change.Constants, candidate.Constants()...)
	}
	change.Declares = slices.ContainsFunc(candidates, (*compile.Source).Declares) || slices.ContainsFunc(after.programs, r.declarers.has)
	if len(candidates) == 0 {
		return change, nil
	}
	after.apply(storage.Write{Drop: write.Drop, Insert: write.Insert}, nil)
	stored, err := after.parse()
	if err != nil {
		return nil, err
	}
	for _, source := range slices.Concat(stored, candidates) {
		change.size += source.Size()
	}
	change.Warnings, err = r.checkEach(ctx, snapshot, candidates, stored, after.relations)
	return change, err
}

func readCandidate(ctx context.Context, program storage.ProgramChange) (*compile.Source, error) {
	const maxNameBytes = 255
	name := program.Name
	if name == "" || len(name) > maxNameBytes || !utf8.ValidString(name) || strings.ContainsFunc(name, unicode.IsControl) {
		return nil, fault.New(fault.BadRequest, "a program's name must be 1 to %d bytes of text with no control characters", maxNameBytes)
	}
	return compile.ReadNew(ctx, name, program.Source)
}

func inProgram(name string, err error) error {
	located := *fault.From(err)
	located.Program = name
	return &located
}

// checkEach links each candidate with all the other programs, and returns their warnings.
func (r *Registry) checkEach(ctx context.Context, snapshot *storage.Snapshot, candidates, stored []*compile.Source, relations []compile.Relation) ([]Warning, error) {
	check := func(i int, later []*compile.Source) (texts []string, err error) {
		err = fault.Guard(func() error {
			texts, err = r.library.Check(ctx, value.NewPool(snapshot), candidates[i], slices.Concat(stored, candidates[:i], later), relations)
			return err
		})
		return texts, err
	}
	var warnings []Warning
	for i, candidate := range candidates {
		texts, err := check(i, candidates[i+1:])
		if err == nil {
			for _, text := range texts {
				warnings = append(warnings, Warning{candidate.Name, text})
			}
			continue
		}
		// The fault may lie in a later candidate: the first that raises it without those after it.
		for j := i; j < len(candidates) && len(candidates) > 1; j++ {
			if _, own := check(j, nil); own != nil && (j > i || own.Error() == err.Error()) {
				return nil, inProgram(candidates[j].Name, own)
			}
		}
		return nil, inProgram(candidate.Name, err)
	}
	return warnings, nil
}
