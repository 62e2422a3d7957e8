package xlsx

import "bytes"

// widestGap is the most empty columns that are kept side by side. A stray cell at the sheet's far
// edge would otherwise cost every row 16,000 empty cells.
const widestGap = 100

// places returns where each of the sheet's columns stands in the text, and the width of that.
func (r *sheetReader) places() (places []int, width int) {
	used := make([]bool, mostColumns)
	for _, c := range r.cells {
		used[c.column] = true
	}
	places = make([]int, mostColumns)
	gap := 0
	for column, isUsed := range used {
		if !isUsed {
			gap++
			continue
		}
		if gap <= widestGap {
			width += gap
		}
		places[column], width, gap = width, width+1, 0
	}
	return places, width
}

func (r *sheetReader) tabulate(paddedRows int) ([]byte, error) {
	places, width := r.places()
	tabs := bytes.Repeat([]byte{'\t'}, width)
	size := len(r.text)
	for i, c := range r.cells {
		if r.endsRow(i) {
			size += places[c.column]
		}
	}
	if size > largestText {
		return nil, ErrTooLarge
	}
	text := make([]byte, 0, size+r.row)
	var line, start int32 = 1, 0
	place, rows := 0, 0
	for i, c := range r.cells {
		for ; line < c.row; line++ {
			text = append(text, '\n')
		}
		text, place = append(text, tabs[place:places[c.column]]...), places[c.column]
		if c.unsaved {
			text = append(text, NoResult...)
		} else {
			text = append(text, r.text[start:c.end]...)
		}
		start = c.end
		if r.endsRow(i) {
			if rows < paddedRows {
				text = append(text, tabs[place:]...)
			}
			place, rows = 0, rows+1
		}
	}
	return text, nil
}

func (r *sheetReader) endsRow(i int) bool {
	return i+1 == len(r.cells) || r.cells[i+1].row != r.cells[i].row
}
