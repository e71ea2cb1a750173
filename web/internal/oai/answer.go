package oai

import "encoding/xml"

// The types of this file follow the schema OAI-PMH.xsd, in its order.

type envelope struct {
	XMLName  xml.Name `xml:"http://www.openarchives.org/OAI/2.0/ OAI-PMH"`
	XSI      string   `xml:"xmlns:xsi,attr"`
	Location string   `xml:"xsi:schemaLocation,attr"`
	Date     string   `xml:"responseDate"`
	Request  struct {
		Arguments []xml.Attr `xml:",any,attr"`
		URL       string     `xml:",chardata"`
	} `xml:"request"`
	Error *fault `xml:"error"`
	Body  any
}

// fault is one of the protocol's errors.
type fault struct {
	Code string `xml:"code,attr"`
	Text string `xml:",chardata"`
}

func (f *fault) Error() string { return f.Text }

type identity struct {
	XMLName     xml.Name  `xml:"http://www.openarchives.org/OAI/2.0/ Identify"`
	Name        string    `xml:"repositoryName"`
	URL         string    `xml:"baseURL"`
	Version     string    `xml:"protocolVersion"`
	Email       string    `xml:"adminEmail"`
	Earliest    string    `xml:"earliestDatestamp"`
	Deleted     string    `xml:"deletedRecord"`
	Granularity string    `xml:"granularity"`
	Description *metadata `xml:"description"`
}

// listing is the answer to any other verb, which names it.
type listing struct {
	XMLName xml.Name
	Formats []format   `xml:"metadataFormat"`
	Sets    []setEntry `xml:"set"`
	Headers []header   `xml:"header"`
	Records []record   `xml:"record"`
	Token   *string    `xml:"resumptionToken"`
}

type format struct {
	Prefix    string `xml:"metadataPrefix"`
	Schema    string `xml:"schema"`
	Namespace string `xml:"metadataNamespace"`
}

type setEntry struct {
	Spec string `xml:"setSpec"`
	Name string `xml:"setName"`
}

type header struct {
	Status     string   `xml:"status,attr,omitempty"`
	Identifier string   `xml:"identifier"`
	Datestamp  string   `xml:"datestamp"`
	Sets       []string `xml:"setSpec"`
}

type record struct {
	Header   header    `xml:"header"`
	Metadata *metadata `xml:"metadata"`
	About    *metadata `xml:"about"`
}

type metadata struct {
	XML []byte `xml:",innerxml"`
}
