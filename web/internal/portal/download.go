package portal

import (
	"bytes"
	"cmp"
	"errors"
	"net/http"
	"slices"
	"strconv"

	"github.com/labstack/echo/v4"

	"searchd/catalog"
	"searchd/internal/formats/export"
	"searchd/internal/intake/readback"
	"searchd/web/internal/openapi"
	"searchd/web/internal/site"
)

// mostDownloaded is the most records in a download. The link and the file's name say so when there are more.
const mostDownloaded = 10_000

var (
	downloadTypes      = map[string]string{export.CSV: "text/csv; charset=utf-8", export.XLSX: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"}
	downloadParameters = &openapi.Operation{Parameters: slices.Concat(site.Selecting, []openapi.Parameter{site.SortParameter, {Name: "as", OneOf: []string{export.CSV, export.XLSX}}})}
)

func (a Address) downloads(total int) (label string, links []Link) {
	if label = a.T("download"); total > mostDownloaded {
		label = a.T("download-first", mostDownloaded)
	}
	a = a.at(downloadPath).With("size").With(FindProvider)
	return label, []Link{{"Excel", a.With("as", export.XLSX).String()}, {"CSV", a.With("as", export.CSV).String()}}
}

func (p *Portal) download(c *site.Call) error {
	here, err := p.AddressOf(c, downloadPath, downloadParameters)
	if err != nil {
		return err
	}
	// It is made whole before any is sent, so that a failure cannot pass for a short file.
	var file bytes.Buffer
	format, name := cmp.Or(here.values.Get("as"), export.CSV), "catalog"
	exporter, err := export.New(&file, export.Options{Format: format, Profiles: p.Profiles, Audience: c.Audience, ReadBack: readback.Record})
	if err != nil {
		return err
	}
	enough, written := errors.New("enough"), 0
	err = p.Service.Each(c.Request().Context(), site.SearchRequest(here.values, c.Audience), func(r *catalog.Record) error {
		if written++; written > mostDownloaded {
			return enough
		}
		return exporter.Write(r)
	})
	if errors.Is(err, enough) {
		name, err = "catalog-first-"+strconv.Itoa(mostDownloaded), nil
	}
	var report *export.Report
	if err == nil {
		report, err = exporter.Finish()
	}
	if err := errors.Join(err, exporter.Close()); err != nil {
		return err
	}
	if report.Withheld+report.WithheldItems > 0 {
		name += "-some-hidden-content-left-out"
	}
	c.Response().Header().Set(echo.HeaderContentDisposition, `attachment; filename="`+name+"."+format+`"`)
	return c.Blob(http.StatusOK, downloadTypes[format], file.Bytes())
}
