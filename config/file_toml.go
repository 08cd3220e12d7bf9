package config

import (
	"errors"
	"slices"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"
)

// scanTOML returns an entry for each key and table heading of a TOML file. It stops at bad syntax
// without returning an error, because decoding the file afterwards reports the error with its
// position.
func scanTOML(content []byte) ([]entry, error) {
	var parser unstable.Parser
	parser.Reset(content)
	var entries []entry
	var table []string
	for parser.NextExpression() {
		node := parser.Expression()
		if node.Kind == unstable.KeyValue {
			entries = append(entries, scanTOMLPair(content, node, table)...)
			continue
		}
		heading := tomlEntry(content, node, nil)
		if node.Kind == unstable.Table {
			heading.kind = sectionEntry
		}
		table = heading.path
		entries = append(entries, heading)
	}
	return entries, nil
}

func scanTOMLPair(content []byte, pair *unstable.Node, parent []string) []entry {
	e := tomlEntry(content, pair, parent)
	var children []entry
	switch value := pair.Value(); value.Kind {
	case unstable.InlineTable:
		e.kind = sectionEntry
		for pairs := value.Children(); pairs.Next(); {
			children = append(children, scanTOMLPair(content, pairs.Node(), e.path)...)
		}
	case unstable.String, unstable.Array:
	default:
		e.literal = string(value.Data)
	}
	return append([]entry{e}, children...)
}

// tomlEntry returns an entry with the path and the line of a node's key, which may be dotted.
func tomlEntry(content []byte, node *unstable.Node, parent []string) entry {
	e := entry{path: slices.Clone(parent)}
	for parts := node.Key(); parts.Next(); {
		e.path = append(e.path, string(parts.Node().Data))
		e.line = lineAt(content, int(parts.Node().Raw.Offset))
	}
	return e
}

// withTOMLLine converts an error of the TOML decoder into a lineError, which carries the line
// number. It returns any other error unchanged.
func withTOMLLine(err error) error {
	if syntax, ok := errors.AsType[*toml.DecodeError](err); ok {
		line, _ := syntax.Position()
		return lineError{line, syntax}
	}
	return err
}
