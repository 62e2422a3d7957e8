package chains

import (
	"bufio"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/manychain/manychain/internal/machine/parallel"
)

// WriteCSV writes the columns .chain and .iteration and then the draws, one chain after another,
// in digits that read back exactly.
func WriteCSV(w io.Writer, d *Draws) error {
	if err := writeHeader(w, append([]string{".chain", ".iteration"}, d.Names...)); err != nil {
		return err
	}
	return writeInOrder(w, d.chains*d.length, len(d.Names), func(text []byte, row int) []byte {
		chain, draw := row/d.length, row%d.length
		text = append(strconv.AppendInt(text, int64(chain+1), 10), ',')
		text = strconv.AppendInt(text, int64(draw+1), 10)
		for _, column := range d.columns {
			text = appendDraw(append(text, ','), column[chain*d.stride+draw])
		}
		return append(text, '\n')
	})
}

// WriteCODA writes CODAindex.txt, and CODAchain1.txt and so on, into a new or empty folder.
func WriteCODA(dir string, d *Draws) error {
	files := []newFile{{"CODAindex.txt", func(w io.Writer) error {
		for column, name := range d.Names {
			if strings.ContainsAny(name, " \t#'\"") {
				name = `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
			}
			fmt.Fprintln(w, name, column*d.length+1, (column+1)*d.length)
		}
		return nil
	}}}
	for chain := range d.chains {
		files = append(files, newFile{fmt.Sprintf("CODAchain%d.txt", chain+1), func(w io.Writer) error {
			return writeInOrder(w, len(d.Names)*d.length, 1, func(text []byte, row int) []byte {
				column, draw := row/d.length, row%d.length
				text = append(strconv.AppendInt(text, int64(draw+1), 10), ' ')
				return append(appendDraw(text, d.columns[column][chain*d.stride+draw]), '\n')
			})
		}})
	}
	return writeFolder(dir, files)
}

func writeHeader(w io.Writer, names []string) error {
	return csv.NewWriter(w).WriteAll([][]string{names})
}

// appendDraw spells a number so that R, Python, Stan and this package all read it back exactly.
func appendDraw(text []byte, x float64) []byte {
	if math.IsInf(x, 1) {
		return append(text, "Inf"...)
	}
	return strconv.AppendFloat(text, x, 'g', -1, 64)
}

// writeInOrder writes rows of about width numbers, which are spelled on all cores.
func writeInOrder(w io.Writer, rows, width int, appendRow func(text []byte, row int) []byte) error {
	const numbersInBatch = 1 << 15
	batch := max(1, numbersInBatch/max(1, width))
	texts := make([][]byte, parallel.Workers(0))
	for next := 0; next < rows; next += batch * len(texts) {
		started := min(len(texts), (rows-next+batch-1)/batch)
		parallel.Each(started, started, func(_, slot int) {
			text, from := texts[slot][:0], next+slot*batch
			for row := from; row < min(from+batch, rows); row++ {
				text = appendRow(text, row)
			}
			texts[slot] = text
		})
		for _, text := range texts[:started] {
			if _, err := w.Write(text); err != nil {
				return err
			}
		}
	}
	return nil
}

// newFile is a file to be written into a folder.
type newFile struct {
	name  string
	write func(w io.Writer) error
}

// writeFolder fills a new or empty folder, and leaves none of the files behind if it fails.
// A reader would take files that were already there for chains of the same run.
func writeFolder(dir string, files []newFile) error {
	if entries, err := os.ReadDir(dir); len(entries) > 0 {
		return fmt.Errorf("%s is not empty; name a new or empty folder", dir)
	} else if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%w; name a new or empty folder", err)
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	for i, file := range files {
		if err := file.create(dir); err != nil {
			for _, written := range files[:i] {
				_ = os.Remove(filepath.Join(dir, written.name))
			}
			return err
		}
	}
	return nil
}

func (f newFile) create(dir string) error {
	file, err := os.OpenFile(filepath.Join(dir, f.name), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	// A bufio.Writer keeps its first error for Flush.
	buffered := bufio.NewWriter(file)
	if err = f.write(buffered); err == nil {
		err = buffered.Flush()
	}
	if err = errors.Join(err, file.Close()); err != nil {
		_ = os.Remove(file.Name())
	}
	return err
}
