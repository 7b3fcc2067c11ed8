<?xml version="1.0" encoding="UTF-8"?>
<S100_ExchangeCatalogue xmlns="http://www.iho.int/s100/xc/5.2" xmlns:se="http://www.iho.int/s100/se/5.2" xmlns:gco="http://standards.iso.org/iso/19115/-3/gco/1.0" xmlns:gex="http://standards.iso.org/iso/19115/-3/gex/1.0" xmlns:cit="http://standards.iso.org/iso/19115/-3/cit/2.0" xmlns:mco="http://standards.iso.org/iso/19115/-3/mco/1.0" xmlns:gml="http://www.opengis.net/gml/3.2">
<identifier>
<identifier>XX00-20250801-580CC358</identifier>
<dateTime>2025-08-01T00:00:00Z</dateTime>
</identifier>
<contact>
<organization><gco:CharacterString>Sample Hydrographic Office</gco:CharacterString></organization>
<address><cit:electronicMailAddress><gco:CharacterString>charts@example.org</gco:CharacterString></cit:electronicMailAddress></address>
</contact>
<certificates>
<se:schemeAdministrator id="self-signed"></se:schemeAdministrator>
<se:certificate id="root" issuer="self-signed">MIIBjzCCARSgAwIBAgIUR1yTy+G0iErSi+F+krCuu5DANeYwCgYIKoZIzj0EAwMwDzENMAsGA1UEAwwEcm9vdDAgFw0yMDAxMDEwMDAwMDBaGA8yMTIwMDEwMTAwMDAwMFowDzENMAsGA1UEAwwEcm9vdDB2MBAGByqGSM49AgEGBSuBBAAiA2IABG+9C3WIla4x1mOFtB9/ALfLXXzNnBEQi6dy3KOOQfU1Zs+JDBWGWI4F54ct0bfQ8cVmOFOX24Z0V3jUGepKdlOCd71kDon4KO4rF+I2P0GOqcnOmRFLQcGoPMd0qwVBi6MvMC0wDAYDVR0TBAUwAwEB/zAdBgNVHQ4EFgQUCd4t/OlJI+SAYak90JPIzPAONcgwCgYIKoZIzj0EAwMDaQAwZgIxAPz2MoCqDMGPIVdc/lTRn5tm0+w/gtCrwHQmbVxli8mu8CDMbwNyVTVUOkXggCBPjgIxAM9ky5pihTBHXeZjxKR3L2+JZN0Qz0i/C0FsXsgYG+wUv2B+5S3pK6Mm5i/eApBWcQ==</se:certificate>
</certificates>
<datasetDiscoveryMetadata>
<S100_DatasetDiscoveryMetadata>
<fileName>file:/S-102/DATASET_FILES/102XX000219N9N836J9.H5</fileName>
<datasetID>urn:mrn:iho:hash:sha256:8fcc55484b9e3dd624b88828364525816d0c4d12404332cd687505fa79df6fb8</datasetID>
<compressionFlag>false</compressionFlag>
<dataProtection>false</dataProtection>
<digitalSignatureReference>ECDSA-384-SHA2</digitalSignatureReference>
<digitalSignatureValue><se:S100_SE_SignatureOnData id="signature-1" certificateRef="root" dataStatus="unencrypted">MGUCMQC1mUyM1+bFSlWypl8po82KrcewrqhjsJut37NHKdy9WfcYjvVBzIXxT5aaxDLZlkcCMBFuwaXEkYMg0OZ84XyF9n0DhuTZLmg9kbgj3lotcfBmPpGHYg9mH26gfQHa7DGq2w==</se:S100_SE_SignatureOnData></digitalSignatureValue>
<copyright>false</copyright>
<classification><mco:MD_ClassificationCode codeList="http://standards.iso.org/iso/19115/resources/Codelists/cat/codelists.xml#MD_ClassificationCode" codeListValue="unclassified">unclassified</mco:MD_ClassificationCode></classification>
<purpose>newDataset</purpose>
<notForNavigation>true</notForNavigation>
<editionNumber>1</editionNumber>
<issueDate>2025-08-01</issueDate>
<boundingBox>
<gex:westBoundLongitude><gco:Decimal>-70.22480773925781</gco:Decimal></gex:westBoundLongitude>
<gex:eastBoundLongitude><gco:Decimal>-70.22440338134766</gco:Decimal></gex:eastBoundLongitude>
<gex:southBoundLatitude><gco:Decimal>42.895912170410156</gco:Decimal></gex:southBoundLatitude>
<gex:northBoundLatitude><gco:Decimal>42.896209716796875</gco:Decimal></gex:northBoundLatitude>
</boundingBox>
<productSpecification>
<name>Bathymetric Surface</name>
<version>3.0.0</version>
<date>2024-12-01</date>
<productIdentifier>S-102</productIdentifier>
<number>215</number>
</productSpecification>
<producingAgency><cit:CI_Responsibility>
<cit:role><cit:CI_RoleCode codeList="http://standards.iso.org/iso/19115/resources/Codelists/cat/codelists.xml#CI_RoleCode" codeListValue="originator">originator</cit:CI_RoleCode></cit:role>
<cit:party><cit:CI_Organisation>
<cit:name><gco:CharacterString>Sample Hydrographic Office</gco:CharacterString></cit:name>
<cit:contactInfo><cit:CI_Contact><cit:address><cit:CI_Address><cit:electronicMailAddress><gco:CharacterString>charts@example.org</gco:CharacterString></cit:electronicMailAddress></cit:CI_Address></cit:address></cit:CI_Contact></cit:contactInfo>
</cit:CI_Organisation></cit:party>
</cit:CI_Responsibility></producingAgency>
<producerCode>XX00</producerCode>
<encodingFormat>HDF5</encodingFormat>
<dataCoverage>
<boundingPolygon><gex:polygon><gml:Polygon gml:id="coverage-1-1" srsName="http://www.opengis.net/def/crs/EPSG/0/4326"><gml:exterior><gml:LinearRing><gml:posList srsName="http://www.opengis.net/def/crs/EPSG/0/4326">42.89620292 -70.22480146 42.89620502 -70.22460553 42.89606096 -70.22460268 42.89605887 -70.22479861 42.89620292 -70.22480146</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gex:polygon></boundingPolygon>
<optimumDisplayScale>8000</optimumDisplayScale>
<maximumDisplayScale>1000</maximumDisplayScale>
<minimumDisplayScale>22000</minimumDisplayScale>
<approximateGridResolution>2</approximateGridResolution>
</dataCoverage>
<navigationPurpose>port</navigationPurpose>
</S100_DatasetDiscoveryMetadata>
<S100_DatasetDiscoveryMetadata>
<fileName>file:/S-102/DATASET_FILES/102XX000219N9OY36J9.H5</fileName>
<datasetID>urn:mrn:iho:hash:sha256:637450d978a84bd149b04d6392cc60d2e5a1386acbc438773f5105cddc577d0a</datasetID>
<compressionFlag>false</compressionFlag>
<dataProtection>false</dataProtection>
<digitalSignatureReference>ECDSA-384-SHA2</digitalSignatureReference>
<digitalSignatureValue><se:S100_SE_SignatureOnData id="signature-2" certificateRef="root" dataStatus="unencrypted">MGYCMQC69T8e96/syK9okX37zHJcIzc96mGrCEjsxZKdWgS31PptUiWqmWJ1M8pfsfnrQhYCMQDicx89yq5CCPttWBSldE8f7RrhfnWxuuQkiKlDewdtY9AZ5neRoXew3T+rmAOFnqY=</se:S100_SE_SignatureOnData></digitalSignatureValue>
<copyright>false</copyright>
<classification><mco:MD_ClassificationCode codeList="http://standards.iso.org/iso/19115/resources/Codelists/cat/codelists.xml#MD_ClassificationCode" codeListValue="unclassified">unclassified</mco:MD_ClassificationCode></classification>
<purpose>newDataset</purpose>
<notForNavigation>true</notForNavigation>
<editionNumber>1</editionNumber>
<issueDate>2025-08-01</issueDate>
<boundingBox>
<gex:westBoundLongitude><gco:Decimal>-70.20050811767578</gco:Decimal></gex:westBoundLongitude>
<gex:eastBoundLongitude><gco:Decimal>-70.20010375976563</gco:Decimal></gex:eastBoundLongitude>
<gex:southBoundLatitude><gco:Decimal>42.89617156982422</gco:Decimal></gex:southBoundLatitude>
<gex:northBoundLatitude><gco:Decimal>42.89646530151367</gco:Decimal></gex:northBoundLatitude>
</boundingBox>
<productSpecification>
<name>Bathymetric Surface</name>
<version>3.0.0</version>
<date>2024-12-01</date>
<productIdentifier>S-102</productIdentifier>
<number>215</number>
</productSpecification>
<producingAgency><cit:CI_Responsibility>
<cit:role><cit:CI_RoleCode codeList="http://standards.iso.org/iso/19115/resources/Codelists/cat/codelists.xml#CI_RoleCode" codeListValue="originator">originator</cit:CI_RoleCode></cit:role>
<cit:party><cit:CI_Organisation>
<cit:name><gco:CharacterString>Sample Hydrographic Office</gco:CharacterString></cit:name>
<cit:contactInfo><cit:CI_Contact><cit:address><cit:CI_Address><cit:electronicMailAddress><gco:CharacterString>charts@example.org</gco:CharacterString></cit:electronicMailAddress></cit:CI_Address></cit:address></cit:CI_Contact></cit:contactInfo>
</cit:CI_Organisation></cit:party>
</cit:CI_Responsibility></producingAgency>
<producerCode>XX00</producerCode>
<encodingFormat>HDF5</encodingFormat>
<dataCoverage>
<boundingPolygon><gex:polygon><gml:Polygon gml:id="coverage-2-1" srsName="http://www.opengis.net/def/crs/EPSG/0/4326"><gml:exterior><gml:LinearRing><gml:posList srsName="http://www.opengis.net/def/crs/EPSG/0/4326">42.89646234 -70.20031073 42.89646440 -70.20011481 42.89632035 -70.20011201 42.89631829 -70.20030794 42.89646234 -70.20031073</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></gex:polygon></boundingPolygon>
<optimumDisplayScale>8000</optimumDisplayScale>
<maximumDisplayScale>1000</maximumDisplayScale>
<minimumDisplayScale>22000</minimumDisplayScale>
<approximateGridResolution>2</approximateGridResolution>
</dataCoverage>
<navigationPurpose>port</navigationPurpose>
</S100_DatasetDiscoveryMetadata>
</datasetDiscoveryMetadata>
<supportFileDiscoveryMetadata></supportFileDiscoveryMetadata>
<catalogueDiscoveryMetadata></catalogueDiscoveryMetadata>
</S100_ExchangeCatalogue>
