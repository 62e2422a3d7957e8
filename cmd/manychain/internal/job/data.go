package job

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/manychain/manychain/cmd/manychain/internal/datafile"
	"github.com/manychain/manychain/models/series"
)

// Missing is what a model does with missing values.
type Missing int

const (
	// KeepMissing leaves them in the series.
	KeepMissing Missing = iota
	// DropMissing leaves them in too, so that points keep their times, but the model never sees them.
	DropMissing
	// TrimMissing cuts them off the ends, and refuses one inside.
	TrimMissing
)

// Data is a column of a file, and the series prepared from it.
type Data struct {
	// Name is the column's heading.
	Name string
	Raw  []float64
	// Times labels each raw value; nil if the file has no time index.
	Times    []string
	Prepared *series.Prepared
	// Notes says what was chosen, skipped or dropped on the way.
	Notes []string
}

// ReadData reads a column and prepares it. Its errors name the line at fault.
func ReadData(path string, options datafile.Options, steps series.Preparation, missing Missing) (*Data, error) {
	column, err := datafile.Read(path, options)
	if err != nil {
		return nil, err
	}
	d := &Data{Name: column.Name, Raw: column.Values, Times: column.Times, Notes: column.Notes}
	if steps.Difference >= 4 && steps.Season == 0 {
		d.Notes = append(d.Notes, fmt.Sprintf("--difference %[1]d takes differences %[1]d times over; for one difference at lag %[1]d, use --seasonal-difference %[1]d", steps.Difference))
	}
	err = d.prepare(steps, missing)
	if bad, ok := errors.AsType[*series.ValueError](err); ok {
		return nil, fmt.Errorf("%s, line %d, column %q: %s", column.Source, column.Line(bad.Index), column.Name, bad.Problem)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", column.Source, err)
	}
	return d, nil
}

// prepare sets Prepared. Its Start, and the index in any error, count from the start of Raw even if
// that is trimmed off, so that a point has the same time under every model.
func (d *Data) prepare(steps series.Preparation, missing Missing) error {
	from, to, err := d.treatMissing(missing)
	if err != nil {
		return err
	}
	if d.Prepared, err = series.Prepare(d.Raw[from:to], steps); err == nil {
		d.Prepared.Start += from
	} else if bad, ok := errors.AsType[*series.ValueError](err); ok {
		bad.Index += from
	}
	return err
}

// treatMissing returns the part of Raw to model.
func (d *Data) treatMissing(missing Missing) (from, to int, err error) {
	count := 0
	for _, value := range d.Raw {
		if math.IsNaN(value) {
			count++
		}
	}
	to = len(d.Raw)
	switch {
	case count == 0:
	case count == len(d.Raw):
		return 0, 0, fmt.Errorf("every value of the column %q is missing", d.Name)
	case missing == KeepMissing:
		d.Notes = append(d.Notes, fmt.Sprintf("%d of the %d values are missing, and stay as gaps", count, len(d.Raw)))
	case missing == DropMissing:
		d.Notes = append(d.Notes, fmt.Sprintf("dropped the missing values: %d of %d", count, len(d.Raw)))
	default:
		for math.IsNaN(d.Raw[from]) {
			from++
		}
		for math.IsNaN(d.Raw[to-1]) {
			to--
		}
		if inside := slices.IndexFunc(d.Raw[from:to], math.IsNaN); inside >= 0 {
			return 0, 0, &series.ValueError{Index: from + inside, Problem: "a value is missing inside the series; fill it in, or use the model ar1noise, which filters through gaps"}
		}
		d.Notes = append(d.Notes, fmt.Sprintf("trimmed the missing values at the ends of the series: %d at the start and %d at the end", from, count-from))
	}
	return from, to, nil
}
