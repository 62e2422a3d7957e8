package textfile

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// ErrWorkbook is wrapped by the error for a zip archive, which is what an .xlsx workbook is.
var ErrWorkbook = errors.New("a workbook or another zip archive")

// binaryFormats are the formats most often mistaken for text, by the bytes that they start with.
var binaryFormats = []struct{ magic, name string }{
	{"\xd0\xcf\x11\xe0", "an old (.xls) or password-protected workbook"},
	{"\x89HDF", "a NetCDF or HDF5 file"},
	{"CDF\x01", "a NetCDF file"},
	{"CDF\x02", "a NetCDF file"},
	{"X\n\x00\x00", "an R data file"},
	{"RDX2\n", "an R data file"},
	{"RDX3\n", "an R data file"},
	{"\x93NUMPY", "a NumPy array"},
	{"PAR1\x15", "a Parquet file"},
	{"%PDF-", "a PDF document"},
	{"\xfd7zXZ", "compressed with xz"},
	{"\x28\xb5\x2f\xfd", "compressed with zstd"},
	{"BZh91AY", "compressed with bzip2"},
}

const sniffed = 1024

// decode undoes gzip and UTF-16, drops a byte-order mark, and ends every line with \n.
// Windows-1252 is left for [Text], since numbers and separators are spelled the same in it.
func decode(name string, raw io.Reader) (*lineEnds, error) {
	r, head := peek(raw)
	undecoded, offset := r, 0
	if bytes.HasPrefix(head, []byte("\x1f\x8b")) {
		unzipped, err := gzip.NewReader(r)
		if err != nil {
			return nil, Unreadable(name, damagedGzip(err))
		}
		r, head = peek(gzipReader{unzipped})
	}
	if bytes.HasPrefix(head, []byte("PK\x03\x04")) {
		return nil, fmt.Errorf("%s is %w, not text; save the table as CSV", name, ErrWorkbook)
	}
	for _, format := range binaryFormats {
		if bytes.HasPrefix(head, []byte(format.magic)) {
			return nil, fmt.Errorf("%s is %s, not text; save the table as CSV", name, format.name)
		}
	}
	if order, ok := utf16Order(head); ok {
		r, head = peek(unicode.UTF16(order, unicode.UseBOM).NewDecoder().Reader(r))
	}
	if isBinary(head) {
		return nil, fmt.Errorf("%s holds binary data, not text; save the table as CSV", name)
	}
	if mark := "\ufeff"; bytes.HasPrefix(head, []byte(mark)) {
		offset, _ = r.Discard(len(mark)) // already buffered
	}
	return &lineEnds{r: r, verbatim: r == undecoded, offset: int64(offset)}, nil
}

// peek returns the first bytes of r. A failure to read them is met again by whoever reads on.
func peek(r io.Reader) (*bufio.Reader, []byte) {
	buffered := bufio.NewReader(r)
	head, _ := buffered.Peek(sniffed)
	return buffered, head
}

// utf16Order knows UTF-16 by its mark, or by the zero byte beside each ASCII character.
func utf16Order(head []byte) (order unicode.Endianness, ok bool) {
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch most := len(head) / 3; {
	case bytes.HasPrefix(head, []byte("\xff\xfe")), zeros[1] > most && zeros[0] == 0:
		return unicode.LittleEndian, true
	case bytes.HasPrefix(head, []byte("\xfe\xff")), zeros[0] > most && zeros[1] == 0:
		return unicode.BigEndian, true
	}
	return order, false
}

// isBinary allows a stray control character, and the escapes of coloured text.
func isBinary(head []byte) bool {
	controls := 0
	for _, b := range head {
		if b < ' ' && (b < '\t' || b > '\r') && b != '\x1b' {
			controls++
		}
	}
	return controls > 1+len(head)/32
}

type gzipReader struct{ r *gzip.Reader }

func (g gzipReader) Read(p []byte) (int, error) {
	n, err := g.r.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = damagedGzip(err)
	}
	return n, err
}

// damagedGzip does not wrap err, lest an archive that ends early pass for the end of the text.
func damagedGzip(err error) error {
	return errors.New("its gzip data is damaged or cut short (" + err.Error() + ")")
}

// lineEnds turns \r\n and \r into \n.
type lineEnds struct {
	r       io.Reader
	afterCR bool
	// As long as all that was read is the source's own bytes, offset says where it ends there.
	verbatim bool
	offset   int64
}

func (l *lineEnds) Read(p []byte) (int, error) {
	n, err := l.r.Read(p)
	l.offset += int64(n)
	return len(l.mend(p[:n])), err
}

// mend changes the next part of the text in place.
func (l *lineEnds) mend(p []byte) []byte {
	if !l.afterCR && bytes.IndexByte(p, '\r') < 0 {
		return p
	}
	l.verbatim = false
	kept := 0
	for rest := p; len(rest) > 0; {
		if l.afterCR && rest[0] == '\n' {
			rest = rest[1:]
		}
		var line []byte
		line, rest, l.afterCR = bytes.Cut(rest, []byte{'\r'})
		kept += copy(p[kept:], line)
		if l.afterCR {
			p[kept] = '\n'
			kept++
		}
	}
	return p[:kept]
}

// Text returns a cell as a string, reading it as Windows-1252 unless it is valid UTF-8.
func Text(cell []byte) string {
	if utf8.Valid(cell) {
		return string(cell)
	}
	runes := make([]rune, len(cell))
	for i, b := range cell {
		runes[i] = charmap.Windows1252.DecodeByte(b)
	}
	return string(runes)
}

// Quote returns a cell as a message shows it: in quotes, escaped, and cut short if it is long.
func Quote(cell []byte) string {
	const most = 40
	text := Text(cell)
	if utf8.RuneCountInString(text) > most {
		text = fmt.Sprintf("%.*s…", most, text)
	}
	return fmt.Sprintf("%q", text)
}
