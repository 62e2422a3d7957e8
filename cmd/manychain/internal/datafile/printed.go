package datafile

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/manychain/manychain/internal/text/textfile"
)

// cutPosition reads the [16] with which R starts each line of a printed vector.
func cutPosition(line []byte) (position int, rest []byte, ok bool) {
	line, ok = bytes.CutPrefix(bytes.TrimSpace(line), []byte("["))
	number, rest := cutDigits(line)
	rest, closed := bytes.CutPrefix(rest, []byte("] "))
	return number.value, rest, ok && closed && number.digits > 0
}

// fromPrintedVector reads a vector as R prints it, which for a ts has its start and frequency above it.
// It returns nil for any other file.
func fromPrintedVector(in input, sample []row) (*table, error) {
	first := slices.IndexFunc(sample[:min(len(sample), 10)], func(r row) bool {
		position, rest, ok := cutPosition(r.text)
		return ok && position == 1 && !slices.ContainsFunc(in.missing.split(nil, rest, textfile.Spaces), isText)
	})
	if first < 0 {
		return nil, nil
	}
	t := &table{input: in, separator: textfile.Spaces, rows: sample[first:]}
	timeOf, others := printedTimes(sample[:first])
	t.above = others
	var points []row
	var skipped example
	err := t.eachRow(math.MaxInt, func(r row) error {
		position, _, ok := cutPosition(r.text)
		switch {
		case bytes.Contains(r.text, []byte("max.print")):
			return fmt.Errorf("%s, line %d: R printed only a part of the series; save it with write.csv", in.source.Name, r.line)
		case !ok && isText(r.cells[0]):
			skipped.see(r.text, r.line)
			return nil
		case position != len(points)+1:
			return fmt.Errorf("%s, line %d should start with [%d], to follow the line before; keep one whole vector in the file", in.source.Name, r.line, len(points)+1)
		case len(points)+len(r.cells) > mostReshaped:
			return in.tooManyToReshape()
		}
		for _, cell := range r.cells[1:] {
			points = append(points, point(r.line, timeOf(len(points)), cell))
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	t.note("Read %s as a vector printed by R, line by line.", in.source.Name)
	t.notes = slices.Concat(t.notes, t.titleNote(), skipped.skippedNote("row of text"))
	return in.reshape(t, "x", points)
}

// printedTimes reads "Start = c(1991, 130)" and "Frequency = 260". It returns the time of each value,
// and the rows that are no part of that heading.
func printedTimes(above []row) (timeOf func(i int) string, others []row) {
	start, period, frequency := 1.0, 1.0, 1.0
	for _, r := range above {
		key, value, _ := strings.Cut(strings.TrimSpace(string(r.text)), " = ")
		first, second, _ := strings.Cut(strings.Trim(value, "c() "), ", ")
		x, ok := timeNumber([]byte(first))
		switch {
		case key == "Start" && ok:
			start = x
			if x, ok := timeNumber([]byte(second)); ok {
				period = x
			}
		case key == "Frequency" && ok && x > 1e-9:
			frequency = x
		case key != "End" && key != "Time Series:":
			others = append(others, r)
		}
	}
	return func(i int) string {
		return strconv.FormatFloat(math.Round(1e7*(start+(period-1+float64(i))/frequency))/1e7, 'f', -1, 64)
	}, others
}
