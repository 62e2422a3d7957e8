package textfile

import (
	"bytes"
	"os"
	"slices"
)

// Claim sets the next block aside, as [Reader.Block] cuts it, and returns a function that gives its
// text. Where the text is the file's own bytes, that function does the reading, and may run beside
// later calls of Claim. Nothing but Claim may read on afterwards.
func (r *Reader) Claim(buffer []byte, size int) (fetch func() ([]byte, error), last bool) {
	_, _ = r.text.Peek(1) // to see the line ends; a failure is met again
	file, isFile := r.file.(*os.File)
	if !isFile || !r.decoded.verbatim {
		block, last := r.Block(buffer, size)
		return func() ([]byte, error) { return block, nil }, last
	}
	from := r.decoded.offset - int64(r.text.Buffered()) + r.claimed
	to, last, err := r.lineEndFrom(file, from+int64(size))
	length := int(max(0, to-from))
	r.claimed += int64(length)
	return func() ([]byte, error) {
		if err != nil {
			return nil, err
		}
		if cap(buffer) < length {
			buffer = make([]byte, length+length/8)
		}
		block := buffer[:length]
		if _, err := file.ReadAt(block, from); err != nil {
			return nil, Unreadable(r.name, err)
		}
		return new(lineEnds).mend(block), nil
	}, last
}

// lineEndFrom returns where the line that holds an offset ends, and whether the file ends there too.
func (r *Reader) lineEndFrom(file *os.File, offset int64) (end int64, last bool, err error) {
	info, err := file.Stat()
	if err != nil {
		return 0, true, Unreadable(r.name, err)
	}
	for at, size := offset, int64(8<<10); at < info.Size(); at, size = at+size, min(2*size, 64<<10) {
		if at-offset > longestLine {
			return 0, true, r.lineTooLong()
		}
		r.long = slices.Grow(r.long[:0], int(size))[:min(size, info.Size()-at)]
		if _, err := file.ReadAt(r.long, at); err != nil {
			return 0, true, Unreadable(r.name, err)
		}
		if i := bytes.IndexByte(r.long, '\n'); i >= 0 {
			end = at + int64(i) + 1
			return end, end == info.Size(), nil
		}
	}
	return info.Size(), true, nil
}
