// Package data reads the data of a Stan program, from CmdStan's JSON, R's dump format, a table or Go values.
//
// A reader keeps whatever it finds. What is wrong with a variable is an error only when the program asks for that
// variable, so that extra ones are ignored.
package data

import (
	"bytes"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/manychain/manychain/internal/text/textfile"
)

// MaxBytes is the longest text that is read, after any gzip is undone.
const MaxBytes = 4 << 30

// Set holds variables by name. The zero Set is empty.
type Set struct {
	source string // for messages
	names  []string
	arrays map[string]*array
	// isTable says that the rules for tables apply; see For.
	isTable bool
	put     []string // the names that Put gave
	unused  []string // the names that For left out, one of which may be misspelt
}

// Names lists the variables in the order in which they were read.
func (s *Set) Names() []string { return s.names }

// Has reports whether a variable is given.
func (s *Set) Has(name string) bool { return s.arrays[name] != nil }

func (s *Set) add(name string, a *array) {
	if s.arrays == nil {
		s.arrays = map[string]*array{}
	}
	if !s.Has(name) {
		s.names = append(s.names, name)
	}
	s.arrays[name] = a
}

// Put gives a variable a JSON value, in place of any that it has.
func (s *Set) Put(name, json string) error {
	r := jsonReader{cursor{source: "the value of " + name, text: []byte(json)}}
	a := &array{}
	if err := r.whole(func() { r.value(a, 0) }); err != nil {
		return err
	}
	s.add(name, a)
	s.put = append(s.put, name)
	return nil
}

// ReadFile reads a file as [Parse] does.
func ReadFile(path string) (*Set, error) {
	source, err := textfile.Open(path, bytes.NewReader(nil))
	if err != nil {
		return nil, err
	}
	defer source.Close()
	return read(source)
}

// Parse reads JSON or R's dump format, whichever the content is. It may be gzipped, or in UTF-16.
func Parse(name string, content []byte) (*Set, error) {
	// Plain JSON needs no decoding, which would copy it twice.
	if len(content) > 1 && content[0] == '{' && content[1] != 0 {
		return parseJSON(name, content)
	}
	return read(textfile.FromBytes(name, content))
}

func read(source *textfile.Source) (*Set, error) {
	text, err := decode(source)
	if err != nil {
		return nil, err
	}
	start := bytes.TrimSpace(text)
	if len(start) > 0 && (start[0] == '{' || start[0] == '[') || strings.EqualFold(filepath.Ext(source.Name), ".json") {
		return parseJSON(source.Name, text)
	}
	return parseDump(source.Name, text, maxGenerated)
}

// ParseList reads what [Parse] does, or a JSON list of objects. The result has one Set for each object.
func ParseList(name string, content []byte) ([]*Set, error) {
	text, err := decode(textfile.FromBytes(name, content))
	if err != nil {
		return nil, err
	}
	if bytes.HasPrefix(bytes.TrimSpace(text), []byte("[")) {
		return parseJSONList(name, text)
	}
	set, err := Parse(name, text)
	if err != nil {
		return nil, err
	}
	return []*Set{set}, nil
}

func decode(source *textfile.Source) ([]byte, error) {
	reader, err := source.Read()
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	var blocks [][]byte
	var total int64
	for size, last := 1<<14, false; !last; size = min(4*size, 1<<24) {
		var block []byte
		block, last = reader.Block(nil, size)
		blocks, total = append(blocks, block), total+int64(len(block))
		if total > MaxBytes {
			return nil, fmt.Errorf("%s is longer than the limit of %d GB", source.Name, MaxBytes>>30)
		}
	}
	return slices.Concat(blocks...), reader.Err()
}

// Numbers returns the variables that are rectangular arrays of numbers, each with its last index fastest.
func (s *Set) Numbers() map[string][]float64 {
	numbers := map[string][]float64{}
	for name, a := range s.arrays {
		if a.flaw == "" && a.gap == nil && a.text == nil && len(a.fields) == 0 {
			numbers[name] = a.values
		}
	}
	return numbers
}
