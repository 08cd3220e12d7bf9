package rule

import (
	"strings"

	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/term"
)

// Traits says what a built-in or library predicate does, for the compiler, the planner and
// the explainer. They assume nothing of a predicate that lacks a trait, so leaving a trait
// out costs only speed or the brevity of an explanation.
type Traits uint16

const (
	// PureTest binds nothing and has at most one solution.
	PureTest Traits = 1 << iota
	// Comparison compares the values of two arithmetic expressions.
	Comparison
	// Disequality holds if its two arguments do not unify.
	Disequality
	// Constraint posts a CLP(FD) constraint.
	Constraint
	// ConstraintComparison is a Constraint between two sides, such as #<.
	ConstraintComparison
	// Logical holds for every instance of a solution, so an explanation may show it
	// with bindings that later goals made.
	Logical
	// Terminates marks a library predicate that terminates if the goals in its arguments do.
	Terminates
	// GroundsAll leaves every argument ground.
	GroundsAll
	// GroundsOther leaves both of its arguments ground if either was.
	GroundsOther
)

// traitsByName is the one table of what the built-in and library predicates do.
var traitsByName = indexTraits(map[Traits]string{
	PureTest:                `var/1 nonvar/1 compound/1 callable/1 is_list/1 \==/2 @</2 @>/2 @=</2 @>=/2`,
	PureTest | GroundsOther: `==/2`,
	PureTest | GroundsAll:   `atom/1 number/1 integer/1 float/1 atomic/1 ground/1`,
	PureTest | Comparison | Logical | GroundsAll: `=:=/2 =\=/2 </2 >/2 =</2 >=/2`,
	Disequality:           `\=/2`,
	Disequality | Logical: `dif/2`,
	Constraint | ConstraintComparison | Logical: `#=/2 #\=/2 #</2 #=</2 #>/2 #>=/2`,
	Constraint | Logical: `in/2 ins/2 all_different/1 all_distinct/1 sum/3 scalar_product/4
		element/3 tuples_in/2 global_cardinality/2 zcompare/3 #/\/2 #\//2 #\/2 #==>/2 #<==/2 #<==>/2`,
	Constraint: `#\/1`,
	Logical: `=/2 append/2 append/3 nth0/3 nth0/4 nth1/3 nth1/4 reverse/2 select/3 select/4 last/2
		maplist/2 maplist/3 maplist/4 maplist/5 foldl/4 foldl/5 foldl/6`,
	Logical | Terminates: `member/2 length/2`,
	Terminates: `memberchk/2 undefined/0 call_tv/2 call_delays/2 ^/2 findall/3 findall/4 aggregate_all/3 aggregate/3 bagof/3 setof/3
		distinct/1 distinct/2 order_by/2 limit/2 offset/2`,
	GroundsAll: `is/2 between/3 succ/2 plus/3 numlist/3 $boolean/3
		atom_length/2 atom_concat/3 sub_atom/5 atom_chars/2 atom_codes/2 char_code/2 atom_number/2
		number_codes/2 number_chars/2 upcase_atom/2 downcase_atom/2 atomic_list_concat/2 atomic_list_concat/3
		string_concat/3 sub_string/5 string_length/2 string_chars/2 string_codes/2 string_upper/2 string_lower/2 string_code/3
		atom_string/2 string_to_atom/2 text_to_string/2 number_string/2 split_string/4 unicode_nfc/2 char_type/2 code_type/2
		wildcard_match/2 re_match/2 re_replace/4 re_split/3 now/1 today/1 get_time/1 parse_time/2 date_add/3 date_diff/4`,
	GroundsOther: `=../2 msort/2 sort/2 keysort/2`,
})

// indexTraits inverts a table whose values list name/arity, separated by white space.
func indexTraits(lists map[Traits]string) map[string]Traits {
	byName := map[string]Traits{}
	for traits, list := range lists {
		for _, name := range strings.Fields(list) {
			byName[name] |= traits
		}
	}
	return byName
}

// TraitsOf returns the traits of the built-in or library predicate with that name.
// The caller must know that no program or relation has taken the name.
func TraitsOf(name term.Indicator) Traits { return traitsByName[name.String()] }

// Is reports whether p is a built-in or library predicate with any of the given traits.
func (p *Predicate) Is(anyOf Traits) bool {
	return (p.Origin == Builtin || p.Origin == Library) && TraitsOf(p.Indicator)&anyOf != 0
}

// BuiltinReach returns the Reach of the predicate with that name that is written in Go.
func BuiltinReach(name term.Indicator) Reach {
	switch {
	case TraitsOf(name)&Constraint != 0, name.String() == "dif/2":
		return ReachesConstraint
	case name.Name == "$labeling_choice":
		return ReachesLabelling
	}
	return 0
}

// ReifiedTest returns the Test that a built-in predicate makes, and whether the
// predicate is that Test's negation. ok is false if the predicate is not such a test.
func (p *Predicate) ReifiedTest() (test Test, negated, ok bool) {
	switch {
	case p.Is(Disequality):
		return Equality, true, true
	case p.Is(ConstraintComparison):
		return FiniteDomain, false, true
	case p.Is(Comparison):
		return Arithmetic, false, true
	}
	return 0, false, false
}

// GroundAfterBuiltin returns the arguments of a built-in predicate that are sure to
// be ground when it succeeds, if the given ones were ground at the call.
func (p *Predicate) GroundAfterBuiltin(given rows.Columns) rows.Columns {
	const all = ^rows.Columns(0)
	if p.Is(GroundsAll) || p.Is(GroundsOther) && given != 0 {
		return all
	}
	switch p.String() {
	case "compare/3":
		return 1 << 0
	case "length/2":
		return 1 << 1
	case "functor/3":
		return 1<<1 | 1<<2
	case "arg/3":
		if given.Has(1) {
			return all
		}
	}
	return given
}
