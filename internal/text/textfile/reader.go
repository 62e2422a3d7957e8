package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
)

const (
	longestLine   = 128 << 20 // ample for a million variables
	mostCells     = 4_000_000 // in a line; cutting one up takes 24 bytes for each
	longestRecord = 100       // lines that one quoted cell may span
)

// Reader reads a source's text by lines, by records, or in blocks of whole lines.
type Reader struct {
	// Line is the number of the line on which the last line or record started, from 1.
	Line int

	name    string
	text    *bufio.Reader
	decoded *lineEnds // what text buffers
	claimed int64     // bytes past what text has given
	file    io.Closer
	lines   int    // lines read so far
	long    []byte // a line longer than text's buffer
	record  []byte
	err     error
}

// Read starts a reading of the source's text.
func (s *Source) Read() (*Reader, error) {
	raw, err := s.Bytes()
	if err != nil {
		return nil, err
	}
	text, err := decode(s.Name, raw)
	if err != nil {
		_ = raw.Close()
		return nil, err
	}
	return &Reader{name: s.Name, text: bufio.NewReaderSize(text, 32<<10), decoded: text, file: raw}, nil
}

// Close ends the reading. Nothing is lost if that fails.
func (r *Reader) Close() { _ = r.file.Close() }

// Lines returns how many lines Next and Record have read.
func (r *Reader) Lines() int { return r.lines }

// Err returns what ended the reading, unless that was the end of the text.
func (r *Reader) Err() error { return r.err }

// Next returns the next line, without its end. It is valid until the next call.
func (r *Reader) Next() (line []byte, ok bool) {
	line = r.throughLineEnd()
	if len(line) == 0 {
		return nil, false
	}
	r.lines++
	r.Line = r.lines
	if end := len(line) - 1; line[end] == '\n' {
		line = line[:end]
	}
	return line, len(line) <= mostCells || r.checkCells(line)
}

// checkCells reports whether a long line can be cut up safely, whatever its separator turns out to be.
func (r *Reader) checkCells(line []byte) bool {
	cells := 0
	for range bytes.FieldsSeq(line) {
		cells++
	}
	for _, separator := range []byte(",;|\t") {
		cells = max(cells, bytes.Count(line, []byte{separator}))
	}
	if cells > mostCells {
		r.err = fmt.Errorf("%s, line %d has more cells than the limit of %d million; put each row on a line of its own", r.name, r.Line, mostCells/1_000_000)
	}
	return cells <= mostCells
}

func (r *Reader) throughLineEnd() []byte {
	line, err := r.text.ReadSlice('\n')
	if err == nil {
		return line
	}
	r.long = append(r.long[:0], line...)
	for errors.Is(err, bufio.ErrBufferFull) {
		if len(r.long) > longestLine {
			r.err = r.lineTooLong()
			return nil
		}
		line, err = r.text.ReadSlice('\n')
		r.long = append(r.long, line...)
	}
	if err != nil && err != io.EOF {
		r.err = Unreadable(r.name, err)
		return nil
	}
	return r.long
}

func (r *Reader) lineTooLong() error {
	return fmt.Errorf("%s has a line longer than the limit of %d MiB; put each row on a line of its own", r.name, longestLine>>20)
}

// Record is Next, but goes on over line ends within quotes, which it turns into spaces.
func (r *Reader) Record() (record []byte, ok bool) {
	record, ok = r.Next()
	if !ok || bytes.IndexByte(record, '"') < 0 || IsComment(record) || !endsInQuotes(record) {
		return record, ok
	}
	first := r.Line
	r.record = append(r.record[:0], record...)
	for range longestRecord {
		line, ok := r.Next()
		if !ok || len(r.record) > longestLine {
			break
		}
		r.record = append(append(r.record, ' '), line...)
		if !endsInQuotes(r.record) {
			r.Line = first
			return r.record, len(r.record) <= mostCells || r.checkCells(r.record)
		}
	}
	if r.err == nil {
		r.err = fmt.Errorf("%s, line %d: a quotation mark is never closed; close or remove it", r.name, first)
	}
	return nil, false
}

// endsInQuotes works before the separator is known, by letting any of them start a cell.
func endsInQuotes(line []byte) bool {
	quoted, mayOpen := false, true
	for _, b := range line {
		switch {
		case b == '"' && (quoted || mayOpen):
			quoted, mayOpen = !quoted, true
		case b != ' ':
			mayOpen = b == ',' || b == ';' || b == '\t' || b == '|'
		}
	}
	return quoted
}

// Block reads size bytes into buffer, and on to the end of that line. Line does not follow it.
// last is true if no text comes after the block, or reading failed.
func (r *Reader) Block(buffer []byte, size int) (block []byte, last bool) {
	block = slices.Grow(buffer[:0], size+size/8)[:size]
	n, err := io.ReadFull(r.text, block)
	if err != nil {
		if err != io.EOF && !errors.Is(err, io.ErrUnexpectedEOF) {
			r.err = Unreadable(r.name, err)
		}
		return block[:n], true
	}
	block = append(block, r.throughLineEnd()...)
	_, err = r.text.Peek(1)
	if err != nil && err != io.EOF {
		r.err = Unreadable(r.name, err)
	}
	return block, err != nil || r.err != nil
}
