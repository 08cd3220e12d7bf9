package rule

import (
	"strings"

	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/term"
)

// inputModes lists the ways in which a Datalog rule may call one of ddbd's own predicates,
// with + for each argument that must be bound. Each way has finitely many solutions, all
// ground, and they are the same whichever other arguments are bound.
var inputModes = indexModes(`
	is(-+) between(++-) succ(+-) succ(-+) plus(++-) plus(+-+) plus(-++) numlist(++-) compare(-++)
	atom_concat(++-) atom_concat(--+) sub_atom(+----) atom_chars(+-) atom_chars(-+)
	atom_codes(+-) atom_codes(-+) char_code(+-) char_code(-+) number_codes(+-) number_codes(-+)
	number_chars(+-) number_chars(-+) atomic_list_concat(++-) atomic_list_concat(-++)
	string_concat(++-) string_concat(--+) sub_string(+----) string_chars(+-) string_chars(-+) string_codes(+-) string_codes(-+)
	char_type(+-) code_type(+-) wildcard_match(++) re_match(++) now(-) today(-) get_time(-)
	functor(+--) arg(-+-) =..(+-) =..(-+)
	length(+-) member(-+) memberchk(++) append(++-) append(--+) append(+-) nth0(-+-) nth1(-+-) nth0(-+--) nth1(-+--)
	last(+-) reverse(+-) select(-+-) msort(+-) sort(+-) sort(+++-) keysort(+-) list_to_set(+-)
	sum_list(+-) sumlist(+-) max_list(+-) min_list(+-) max_member(-+) min_member(-+) flatten(+-)
	delete(++-) subtract(++-) union(++-) intersection(++-) subset(++) permutation(+-) transpose(+-)
	pairs_keys_values(+--) pairs_keys_values(-++) pairs_keys(+-) pairs_values(+-)
	is_ordset(+) list_to_ord_set(+-) ord_memberchk(++) ord_subset(++) ord_disjoint(++) ord_intersect(++)
	ord_add_element(++-) ord_del_element(++-) ord_union(+-) ord_union(++-) ord_intersection(+-) ord_intersection(++-)
	ord_subtract(++-) ord_symdiff(++-)
	empty_assoc(-) list_to_assoc(+-) get_assoc(++-) put_assoc(+++-) gen_assoc(-+-)
	assoc_to_list(+-) assoc_to_keys(+-) assoc_to_values(+-)` + textFunctions + textWriters)

// The modes of the predicates on text and time that have one result. Some also run backwards in Prolog,
// but not as the exact inverse: both "7" and "07" read as 7.
const (
	textFunctions = `
		atom_length(+-) string_length(+-) upcase_atom(+-) downcase_atom(+-) string_upper(+-) string_lower(+-)
		atom_number(+-) number_string(-+) atom_string(+-) string_to_atom(+-) text_to_string(+-) term_to_atom(+-) term_string(+-)
		atomic_list_concat(+-) string_code(++-) split_string(+++-) unicode_nfc(+-) re_replace(+++-) re_split(++-)
		parse_time(+-) date_add(++-) date_diff(+++-)`
	textWriters = ` format(-++) format_time(-++) normalize_space(-+)`
)

func indexModes(list string) map[term.Indicator][]rows.Columns {
	modes := map[term.Indicator][]rows.Columns{}
	for _, field := range strings.Fields(list) {
		name, signs, _ := strings.Cut(strings.TrimSuffix(field, ")"), "(")
		var inputs rows.Columns
		for column, sign := range signs {
			if sign == '+' {
				inputs = inputs.With(column)
			}
		}
		indicator := term.Indicator{Name: term.Atom(name), Arity: len(signs)}
		modes[indicator] = append(modes[indicator], inputs)
	}
	return modes
}

// InputModes returns the sets of arguments of which one must be bound before a Datalog rule
// calls the predicate. It returns nil unless the predicate is ddbd's own and has such a list.
func (p *Predicate) InputModes() []rows.Columns {
	switch {
	case p.Origin != Builtin && p.Origin != Library:
		return nil
	case p.Is(PureTest | Disequality):
		return []rows.Columns{rows.All(p.Arity)}
	}
	return inputModes[p.Indicator]
}

// HasInputModes reports whether InputModes has an entry for the predicate.
func (p *Predicate) HasInputModes() bool { return p.InputModes() != nil }
