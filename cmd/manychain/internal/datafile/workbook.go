package datafile

import (
	"bytes"
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/manychain/manychain/internal/text/textfile"
)

const (
	largestWorkbook = 2 << 30 // unzipped
	// shortestSeries tells a sheet of data from a sheet of notes with a number or two on it.
	shortestSeries = 5
)

// readWorkbook reads the first visible sheet that holds a table with the wanted column.
func readWorkbook(source *textfile.Source, wanted string) (*Column, error) {
	t, note, err := findInWorkbook(source, wanted)
	if err != nil {
		return nil, err
	}
	c, err := t.read(wanted)
	if err == nil {
		c.Notes = append(c.Notes, note...)
	}
	return c, err
}

// findInWorkbook returns the table that best fits any of the wanted columns, and a note if there was a choice.
func findInWorkbook(source *textfile.Source, wanted ...string) (t *table, note []string, err error) {
	content, err := source.Bytes()
	if err != nil {
		return nil, nil, err
	}
	file, err := excelize.OpenReader(content, excelize.Options{UnzipSizeLimit: largestWorkbook})
	_ = content.Close()
	if err != nil {
		return nil, nil, fmt.Errorf("%s cannot be read as an .xlsx workbook (%w); save the table as CSV", source.Name, err)
	}
	defer func() { _ = file.Close() }()
	book := workbook{file: file, dateStyles: map[int]bool{}}
	if properties, err := file.GetWorkbookProps(); err == nil && properties.Date1904 != nil {
		book.from1904 = *properties.Date1904
	}
	t, sheet, err := book.findSheet(source.Name, wanted)
	if err == nil && file.SheetCount > 1 {
		note = []string{fmt.Sprintf("Read the sheet %q, one of %d.", sheet, file.SheetCount)}
	}
	return t, note, err
}

type workbook struct {
	file       *excelize.File
	from1904   bool
	dateStyles map[int]bool
}

func (w workbook) findSheet(name string, wanted []string) (found *table, foundSheet string, problem error) {
	best := 0
	for _, sheet := range w.file.GetSheetList() {
		if visible, err := w.file.GetSheetVisible(sheet); err != nil || !visible {
			continue
		}
		t, err := w.table(name, sheet)
		if err != nil {
			problem = cmp.Or(problem, err)
			continue
		}
		fit := 1
		if len(t.rows) >= shortestSeries {
			fit++
		}
		if slices.ContainsFunc(wanted, t.has) {
			fit += 2
		}
		if fit > best {
			found, foundSheet, best = t, sheet, fit
		}
		if best == 4 {
			break
		}
	}
	if found == nil {
		return nil, "", cmp.Or(problem, fmt.Errorf("%s has no visible sheet; save the table as CSV", name))
	}
	return found, foundSheet, nil
}

// has reports whether the table has the column. Any table has the column with no name.
func (t *table) has(column string) bool {
	_, err := t.named(column)
	return column == "" || err == nil
}

func (w workbook) table(name, sheet string) (*table, error) {
	text, err := w.text(sheet)
	if err != nil {
		return nil, fmt.Errorf("%s: the sheet %q cannot be read (%w); save the table as CSV", name, sheet, err)
	}
	source := textfile.FromBytes(name, text)
	sample, err := readSample(source)
	if err != nil {
		return nil, err
	}
	return newTable(source, sample, '\t')
}

// text returns a sheet as tab-separated text, a line for each row. Numbers have all their digits,
// however the sheet shows them.
func (w workbook) text(sheet string) ([]byte, error) {
	rows, err := w.file.GetRows(sheet, excelize.Options{RawCellValue: true})
	if err != nil {
		return nil, err
	}
	width := 0
	for _, cells := range rows {
		width = max(width, len(cells))
	}
	var text bytes.Buffer
	for r, cells := range rows {
		for c, cell := range cells {
			if serial, err := strconv.ParseFloat(cell, 64); err != nil {
				cell = quoted(cell)
			} else if t, ok := w.date(sheet, c, r, serial); ok {
				cell = strings.TrimSuffix(t.Format(time.DateTime), " 00:00:00")
			}
			text.WriteString(cell)
			text.WriteByte('\t')
		}
		if len(cells) > 0 && r < 2*sampleRows {
			// The table's width is told from its first rows, where empty cells must count too.
			text.WriteString(strings.Repeat("\t", width-len(cells)))
		}
		text.WriteByte('\n')
	}
	return text.Bytes(), nil
}

func quoted(cell string) string {
	cell = strings.Join(strings.Fields(cell), " ")
	if !strings.Contains(cell, `"`) {
		return cell
	}
	return `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
}

// date returns the time that a number stands for, if its cell is formatted as a date.
func (w workbook) date(sheet string, column, row int, serial float64) (time.Time, bool) {
	cell, err := excelize.CoordinatesToCellName(column+1, row+1)
	if err != nil {
		return time.Time{}, false
	}
	id, err := w.file.GetCellStyle(sheet, cell)
	if err != nil {
		return time.Time{}, false
	}
	isDate, known := w.dateStyles[id]
	if !known {
		style, err := w.file.GetStyle(id)
		isDate = err == nil && showsDate(style)
		w.dateStyles[id] = isDate
	}
	if !isDate {
		return time.Time{}, false
	}
	t, err := excelize.ExcelDateToTime(serial, w.from1904)
	return t.Round(time.Second), err == nil
}

// formatLiterals matches what a number format shows as it is, and its colours and locales.
var formatLiterals = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].`)

func showsDate(style *excelize.Style) bool {
	if style.CustomNumFmt != nil {
		code := strings.ToLower(formatLiterals.ReplaceAllString(*style.CustomNumFmt, ""))
		return strings.ContainsAny(code, "yd") || strings.Contains(code, "mmm")
	}
	// The built-in formats with a date in them: the Western ones, then those of East Asia.
	id := style.NumFmt
	return id >= 14 && id <= 17 || id == 22 || id >= 27 && id <= 31 || id == 36 || id >= 50 && id <= 58
}
