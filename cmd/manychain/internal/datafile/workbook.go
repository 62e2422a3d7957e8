package datafile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/manychain/manychain/cmd/manychain/internal/datafile/internal/xlsx"
	"github.com/manychain/manychain/internal/text/textfile"
	"github.com/manychain/manychain/internal/text/wording"
)

const (
	largestWorkbook = 512 << 20 // zipped
	// shortestSeries tells a sheet of data from a sheet of notes with a number or two on it.
	shortestSeries = 5
)

// layout finds the table in a text file or a sheet, whose cells one of the separators divides.
type layout func(source *textfile.Source, separators []textfile.Separator) (*table, error)

// locate finds the table in a text file, or in the sheet of a workbook that best fits any of the wanted columns.
func locate(source *textfile.Source, sheet string, wanted []string, find layout) (*table, error) {
	t, err := find(source, anySeparator)
	if errors.Is(err, textfile.ErrWorkbook) {
		w, err := openWorkbook(source)
		if err != nil {
			return nil, err
		}
		return w.findSheet(sheet, wanted, find)
	}
	if err == nil && sheet != "" {
		t.note("%s is no workbook, so --sheet has no effect.", source.Name)
	}
	return t, err
}

type workbook struct {
	*xlsx.Workbook
	name string
}

func openWorkbook(source *textfile.Source) (workbook, error) {
	w := workbook{name: source.Name}
	file, err := source.Bytes()
	if err != nil {
		return w, err
	}
	defer func() { _ = file.Close() }()
	content, err := io.ReadAll(io.LimitReader(file, largestWorkbook))
	if err != nil {
		return w, textfile.Unreadable(source.Name, err)
	}
	if len(content) == largestWorkbook {
		return w, w.unreadable(xlsx.ErrTooLarge)
	}
	if w.Workbook, err = xlsx.Open(content); err != nil {
		return w, w.unreadable(err)
	}
	return w, nil
}

func (w workbook) unreadable(err error) error {
	other, isOther := errors.AsType[*xlsx.OtherArchiveError](err)
	switch {
	case isOther && (slices.Contains(other.Files, "mimetype") || slices.Contains(other.Files, "_rels/.rels")):
		return fmt.Errorf("%s is an office document such as .ods or .xlsb, not an .xlsx workbook; save the table as .xlsx or CSV", w.name)
	case isOther:
		return fmt.Errorf("%s is a zip archive, not a workbook; unzip it, and name one of its files: %s", w.name, wording.List(quoteAll(other.Files)))
	case errors.Is(err, xlsx.ErrTooLarge):
		return fmt.Errorf("%s cannot be read: %w; save the table as CSV", w.name, err)
	}
	return fmt.Errorf("%s is a damaged workbook (%w); download or save it again, or save the table as CSV", w.name, err)
}

func quoteAll(names []string) (quoted []string) {
	for _, name := range names {
		quoted = append(quoted, strconv.Quote(name))
	}
	return quoted
}

// sheetsToTry returns the sheet that was asked for by name or number, or else the visible ones.
func (w workbook) sheetsToTry(asked string) ([]xlsx.Sheet, error) {
	if asked == "" {
		return slices.DeleteFunc(slices.Clone(w.Sheets), func(s xlsx.Sheet) bool { return s.Hidden }), nil
	}
	i := slices.IndexFunc(w.Sheets, func(s xlsx.Sheet) bool { return fold(s.Name) == fold(asked) })
	if number, err := strconv.Atoi(fold(asked)); i < 0 && err == nil {
		i = number - 1
	}
	if i < 0 || i >= len(w.Sheets) {
		return nil, fmt.Errorf("%s has no sheet %q; %s", w.name, asked, w.choices())
	}
	return w.Sheets[i : i+1], nil
}

func (w workbook) choices() string {
	var choices []string
	for i, sheet := range w.Sheets {
		choices = append(choices, fmt.Sprintf("%d %q", i+1, sheet.Name))
	}
	return "choose with --sheet from " + listChoices(choices)
}

func (w workbook) findSheet(asked string, wanted []string, find layout) (found *table, problem error) {
	sheets, err := w.sheetsToTry(asked)
	if err != nil {
		return nil, err
	}
	best := 0
	for _, sheet := range sheets {
		// Damage is an error even if another sheet is sound, since this one may be the one meant.
		cells, err := w.Read(sheet, 2*sampleRows)
		if err != nil {
			return nil, w.unreadable(err)
		}
		t, err := find(textfile.FromBytes(w.nameOf(sheet), cells.Text), []textfile.Separator{'\t'})
		if err != nil {
			problem = cmp.Or(problem, err)
			continue
		}
		if cells.HiddenRows > 0 {
			t.note("The sheet has %s; hidden rows are read like the others.", wording.Count(cells.HiddenRows, "hidden row"))
		}
		if asked == "" && len(w.Sheets) > 1 {
			t.otherSheets = w.choices()
			t.note("Read the sheet %q, one of %d; for another, %s.", sheet.Name, len(w.Sheets), t.otherSheets)
		}
		if fit := t.fit(wanted); fit > best {
			found, best = t, fit
		}
		if best == bestFit {
			break
		}
	}
	switch {
	case found != nil:
		return found, nil
	case problem == nil:
		return nil, fmt.Errorf("%s has no visible sheet; %s", w.name, w.choices())
	case asked == "" && len(w.Sheets) > 1:
		return nil, fmt.Errorf("%w, or %s", problem, w.choices())
	}
	return nil, problem
}

// nameOf returns what messages call a sheet.
func (w workbook) nameOf(sheet xlsx.Sheet) string {
	if len(w.Sheets) == 1 {
		return w.name
	}
	return fmt.Sprintf("%s (sheet %q)", w.name, sheet.Name)
}

const bestFit = 4

// fit rates a sheet's table: having a wanted column counts for more than having enough rows.
func (t *table) fit(wanted []string) int {
	fit := 1
	if len(t.rows) >= shortestSeries {
		fit++
	}
	if t.reshaped != nil || slices.ContainsFunc(wanted, t.has) {
		fit += 2
	}
	return fit
}

// has reports whether the table has the column. Any table has the column with no name.
func (t *table) has(column string) bool {
	_, err := t.named(column)
	return column == "" || err == nil
}
