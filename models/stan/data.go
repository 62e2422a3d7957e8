package stan

import (
	"cmp"
	"encoding/json"
	"errors"
	"maps"
	"slices"

	"github.com/manychain/manychain/models/stan/internal/data"
)

// Data gives a program's data block its values. The zero value is no data.
type Data struct {
	// File is in CmdStan's JSON or in R's dump format, and may be gzipped.
	File string
	// Content, if set, is used in place of what File holds. File then only names it in errors.
	Content []byte
	// Values is used in place of a file. It is a struct, or a map from names, of numbers, slices and
	// gonum's vectors and matrices. Names match whatever their case, a size such as the N of vector[N]
	// may be left out, and strings are coded from 1.
	Values any
	// Table is used in place of a file, by the same rules as Values. File then only names it in errors.
	Table []Column
	// Replace gives single variables other values, in JSON.
	Replace map[string]json.RawMessage
}

// Column is a column of a table. It has either Numbers, in which NaN is a missing value, or Text.
type Column struct {
	Name    string
	Numbers []float64
	Text    []string
}

// Numbers returns the values of each variable that consists of numbers, with the last index changing fastest.
func (d Data) Numbers() (map[string][]float64, error) {
	set, err := d.read()
	if err != nil {
		return nil, err
	}
	return set.Numbers(), nil
}

func (d Data) read() (set *data.Set, err error) {
	switch {
	case d.Values != nil && (d.File != "" || d.Content != nil || d.Table != nil), d.Table != nil && d.Content != nil:
		return nil, errors.New("the data have several sources; give a file, Values or a Table")
	case d.Table != nil:
		columns := make([]data.Column, len(d.Table))
		for i, column := range d.Table {
			columns[i] = data.Column(column)
		}
		set = data.FromColumns(cmp.Or(d.File, "the table"), columns)
	case d.Values != nil:
		set, err = data.FromGo(d.Values)
	case d.Content != nil:
		set, err = data.Parse(d.File, d.Content)
	case d.File != "":
		set, err = data.ReadFile(d.File)
	default:
		set = new(data.Set)
	}
	if err != nil {
		return nil, err
	}
	for _, name := range slices.Sorted(maps.Keys(d.Replace)) {
		if err := set.Put(name, string(d.Replace[name])); err != nil {
			return nil, err
		}
	}
	return set, nil
}
