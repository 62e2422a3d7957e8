package xlsx

import (
	"encoding/xml"
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// NoResult stands in a cell whose formula was saved without its result.
const NoResult = "=?"

const (
	mostRows    = 1 << 24 // Excel has 1,048,576 and LibreOffice up to this many
	mostColumns = 1 << 14
)

// Cells is the content of a sheet.
type Cells struct {
	// Text is tab-separated, with a line for each row. Numbers have all their digits, however the
	// sheet shows them, and dates are written like 2024-01-31.
	Text []byte
	// HiddenRows counts the rows with something in them that are hidden or filtered out. Text has them too.
	HiddenRows int
}

// Read reads a sheet. The first so many rows are filled up with empty cells to the sheet's width.
func (w *Workbook) Read(sheet Sheet, paddedRows int) (Cells, error) {
	r := &sheetReader{book: w}
	if err := w.parts.stream(sheet.part, r); err != nil {
		return Cells{}, err
	}
	if w.recalculates && !r.computed {
		// A program that cannot work formulas out may save 0 as the result of every one.
		for _, i := range r.zeroResults {
			r.cells[i].unsaved = true
		}
	}
	text, err := r.tabulate(paddedRows)
	return Cells{text, r.hiddenRows}, err
}

// cell is one that is not empty. Its text ends at end, and starts where that of the cell before ends.
type cell struct {
	row, end int32
	column   int16
	unsaved  bool
}

type sheetReader struct {
	book        *Workbook
	cells       []cell
	text        []byte
	hiddenRows  int
	zeroResults []int // the cells whose formulas gave 0
	computed    bool  // some formula gave another result

	inData      bool
	row, column int // from 1
	rowIsHidden bool
	// The cell being read has these parts.
	kind, style, value   string
	hasValue, hasFormula bool
	inline               richText
}

func (r *sheetReader) start(element xml.StartElement) error {
	name := element.Name.Local
	r.inData = r.inData || name == "sheetData"
	switch {
	case !r.inData:
	case name == "row":
		return r.startRow(element)
	case name == "c":
		r.kind, r.style, r.value = attribute(element, "t"), attribute(element, "s"), ""
		r.hasValue, r.hasFormula = false, false
		return r.moveTo(attribute(element, "r"))
	case name == "f":
		r.hasFormula = true
	default:
		r.inline.start(name)
	}
	return nil
}

func (r *sheetReader) startRow(element xml.StartElement) error {
	row := r.row + 1
	if number := attribute(element, "r"); number != "" {
		row, _ = strconv.Atoi(number) // a failure gives a row that is refused
	}
	if row <= r.row || row > mostRows {
		return fmt.Errorf("the row after row %d has a wrong number", r.row)
	}
	hidden := attribute(element, "hidden")
	r.row, r.column, r.rowIsHidden = row, 0, hidden == "1" || hidden == "true"
	return nil
}

// moveTo goes to a cell such as B7, or to the next one if the reference is empty.
func (r *sheetReader) moveTo(reference string) error {
	column, row := r.column+1, r.row
	if reference != "" {
		digits := strings.TrimLeft(reference, "ABCDEFGHIJKLMNOPQRSTUVWXYZ")
		column = 0
		for _, letter := range reference[:min(len(reference)-len(digits), 4)] {
			column = 26*column + int(letter-'A') + 1
		}
		row, _ = strconv.Atoi(digits)
	}
	if row != r.row || row == 0 || column <= r.column || column > mostColumns {
		return fmt.Errorf("the cell %.12q is out of place in row %d", reference, r.row)
	}
	r.column = column
	return nil
}

func (r *sheetReader) end(name string, text []byte) error {
	switch {
	case !r.inData:
	case name == "sheetData":
		r.inData = false
	case name == "v":
		r.value, r.hasValue = strings.TrimSpace(string(text)), true
	case name == "c":
		return r.endCell()
	default:
		r.inline.end(name, text)
	}
	return nil
}

func (r *sheetReader) endCell() error {
	const overhead = 32 // bytes for a cell's place in a growing list
	text, err := r.content()
	if err != nil {
		return fmt.Errorf("row %d, column %d: %w", r.row, r.column, err)
	}
	// Only a formula of text can give the empty result, as IF(A1="","",A1) does.
	unsaved := r.hasFormula && text == "" && (r.kind != "str" || !r.hasValue)
	if text == "" && !unsaved {
		return nil
	}
	if r.hasFormula && r.value == "0" {
		r.zeroResults = append(r.zeroResults, len(r.cells))
	} else if r.hasFormula && !unsaved {
		r.computed = true
	}
	if r.rowIsHidden {
		r.hiddenRows, r.rowIsHidden = r.hiddenRows+1, false
	}
	r.text = append(r.text, text...)
	r.cells = append(r.cells, cell{row: int32(r.row), end: int32(len(r.text)), column: int16(r.column - 1), unsaved: unsaved})
	if len(r.text)+overhead*len(r.cells) > largestText {
		return ErrTooLarge
	}
	return nil
}

func (r *sheetReader) content() (string, error) {
	inline := r.inline.take()
	switch {
	case r.value == "":
		return quoted(inline), nil
	case r.kind == "s":
		i, err := strconv.Atoi(r.value)
		if err != nil || i < 0 || i >= len(r.book.strings) {
			return "", errors.New("its text is missing")
		}
		return quoted(r.book.strings[i]), nil
	case r.kind == "d":
		return quoted(strings.TrimSuffix(strings.TrimSuffix(r.value, "Z"), "T00:00:00")), nil
	case r.kind != "" && r.kind != "n":
		return quoted(r.value), nil
	}
	number, err := strconv.ParseFloat(r.value, 64)
	if err != nil {
		return quoted(r.value), nil //nolint:nilerr // It is refused as text, if its column is read.
	}
	style, _ := strconv.Atoi(r.style)
	if style >= 0 && style < len(r.book.dateStyles) && r.book.dateStyles[style] {
		if date, ok := r.book.date(number); ok {
			return date, nil
		}
	}
	return r.value, nil
}

// quoted puts text on one line, and in quotes if it could be taken for a comment or for quoted text.
func quoted(text string) string {
	text = strings.Join(strings.Fields(text), " ")
	if !strings.ContainsAny(text, `"#`) {
		return text
	}
	return `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
}
