package hdf5

import (
	"bytes"
	"cmp"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
)

// The filters that are undone.
const (
	deflateFilter  = 1
	shuffleFilter  = 2
	fletcherFilter = 3
)

// mostInflation is the most that deflate can shrink anything.
const mostInflation = 1032

var otherFilters = map[int]string{4: "szip", 5: "n-bit", 6: "scale-offset", 307: "bzip2", 32000: "LZF", 32001: "Blosc", 32004: "LZ4", 32015: "Zstandard"}

// parseFilters returns the filters in the order in which the writer applied them.
func parseFilters(c *cursor) (filters []int, err error) {
	version, count := c.uint(1), c.int(1)
	if version == 1 {
		c.skip(6)
	}
	for range count {
		filter, nameSize := c.int(2), 0
		if version == 1 || filter >= 256 {
			nameSize = c.int(2)
		}
		c.skip(2) // flags
		values := c.int(2)
		if version == 1 {
			values += values % 2
		}
		c.skip(nameSize + 4*values)
		if slices.Contains(filters, filter) {
			c.fail("names one twice")
		}
		if c.err == nil && (filter < deflateFilter || filter > fletcherFilter) {
			return nil, unsupported("compression with %s", cmp.Or(otherFilters[filter], fmt.Sprint("filter ", filter)))
		}
		filters = append(filters, filter)
	}
	return filters, c.err
}

// chunkDecoder keeps one worker's buffers from chunk to chunk.
type chunkDecoder struct {
	inflated, unshuffled []byte
	inflater             io.ReadCloser
}

// decode returns a chunk's values, which last until the next call.
func (d *chunkDecoder) decode(a *Array, ch chunk) ([]byte, error) {
	c := a.file.read(ch.address, ch.size, "a chunk")
	raw, size := c.data, product(a.chunkShape)*a.element.size
	for i := len(a.filters) - 1; i >= 0 && c.err == nil; i-- {
		if ch.skippedFilters>>i&1 != 0 {
			continue
		}
		ok := true
		switch a.filters[i] {
		case deflateFilter:
			raw, ok = d.inflate(raw, size)
		case shuffleFilter:
			raw = d.unshuffle(raw, a.element.size)
		case fletcherFilter:
			end := len(raw) - 4
			ok = end >= 0 && matchesFletcher32(raw[:end], binary.LittleEndian.Uint32(raw[end:]))
			raw = raw[:max(0, end)]
		}
		if !ok {
			c.fail("fails its checksum")
		}
	}
	if len(raw) != size {
		c.fail("has the wrong size")
	}
	return raw, c.err
}

// inflate reads to the end of the stream, where its checksum is. The values may have one of their own after them.
func (d *chunkDecoder) inflate(raw []byte, size int) (inflated []byte, ok bool) {
	if size/mostInflation > len(raw) {
		return nil, false
	}
	var err error
	if resetter, ok := d.inflater.(zlib.Resetter); ok {
		err = resetter.Reset(bytes.NewReader(raw), nil)
	} else {
		d.inflater, err = zlib.NewReader(bytes.NewReader(raw))
	}
	room := size + 8
	d.inflated = slices.Grow(d.inflated[:0], room)[:room]
	filled := 0
	for err == nil && filled < room {
		var n int
		n, err = d.inflater.Read(d.inflated[filled:])
		filled += n
	}
	return d.inflated[:filled], errors.Is(err, io.EOF)
}

// unshuffle joins the bytes of each element, which were stored as all the first bytes, all the second, and so on.
func (d *chunkDecoder) unshuffle(raw []byte, size int) []byte {
	d.unshuffled = slices.Grow(d.unshuffled[:0], len(raw))[:len(raw)]
	out, count := d.unshuffled, len(raw)/size
	for place := 0; place < size && count > 0; place++ {
		for i, b := range raw[place*count:][:count] {
			out[i*size+place] = b
		}
	}
	copy(out[count*size:], raw[count*size:])
	return out
}
