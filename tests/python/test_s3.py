"""What is asked of S3, and what is said when it refuses."""

import io
import os
import subprocess
from unittest import mock

import mock_s3
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from support import InFolder

import stipple_tiles
from stipple_tiles import StippleError
from stipple_tiles._command import binary

QUICK = {"max_zoom": 6, "layers": ["points"], "lean": True}
ROWS = b"lon,lat\n2.35,48.86\n2.33,48.85\n"


class InS3(InFolder):
    def setUp(self):
        super().setUp()
        self.requests, self.refuses = [], lambda request: False
        self.s3 = self.enterContext(mock_s3.bucket("maps", self.allows))
        self.addCleanup(self.empty)

    def allows(self, request):
        self.requests.append(request)
        return not self.refuses(request)

    def empty(self):
        self.refuses = lambda request: False
        for name in [each["Name"] for each in self.s3.list_buckets()["Buckets"]]:
            for each in self.s3.list_objects_v2(Bucket=name).get("Contents", []):
                self.s3.delete_object(Bucket=name, Key=each["Key"])
            self.s3.delete_bucket(Bucket=name)

    def build(self, source):
        self.requests.clear()
        return stipple_tiles.build(source, self.store, **QUICK)["points"]

    def test_requests_are_signed_for_the_buckets_own_region(self):
        where = {"LocationConstraint": "eu-west-3"}
        self.s3.create_bucket(Bucket="paris", CreateBucketConfiguration=where)
        self.s3.put_object(Bucket="paris", Key="a.csv", Body=ROWS)
        del os.environ["AWS_DEFAULT_REGION"]
        self.assertEqual(self.build("s3://paris/a.csv"), 2)
        signed = [each.headers["Authorization"] for each in self.requests[1:]]
        self.assertEqual({each.split("/")[2] for each in signed}, {"eu-west-3"})

    def test_a_prefix_is_listed_once_and_no_file_is_asked_about(self):
        for number in range(12):
            self.s3.put_object(Bucket="maps", Key=f"in/{number}.csv", Body=ROWS)
        self.assertEqual(self.build("s3://maps/in/"), 24)
        of_files = [each.method for each in self.requests if each.path.endswith(".csv")]
        self.assertEqual(of_files, ["GET"] * 12)
        self.assertEqual([each.args.get("prefix") for each in self.requests].count("in/"), 1)

    def test_parquet_is_read_in_growing_ranges(self):
        lon, lat = np.random.default_rng(1).uniform(0, 50, (2, 1_000_000))
        file = io.BytesIO()
        pq.write_table(pa.table({"lon": lon, "lat": lat}), file, use_dictionary=False)
        self.s3.put_object(Bucket="maps", Key="a.parquet", Body=file.getvalue())
        self.assertEqual(self.build("s3://maps/a.parquet"), 1_000_000)
        megabytes = file.tell() >> 20
        self.assertLess(sum(each.method == "GET" for each in self.requests), megabytes)

    def test_a_profile_is_told_at_once_how_to_give_its_keys(self):
        del os.environ["AWS_ACCESS_KEY_ID"], os.environ["AWS_SECRET_ACCESS_KEY"]
        remedies = "Profiles and SSO.*export-credentials.*AWS_SKIP_SIGNATURE"
        # moto has a role to give, so the mock that stands for the machine's service refuses.
        self.refuses = lambda request: request.path.startswith("/latest")
        no_role = {
            "AWS_EC2_METADATA_DISABLED": "false",
            "AWS_METADATA_ENDPOINT": os.environ["AWS_ENDPOINT_URL"],
        }
        for variables in {}, no_role:
            with mock.patch.dict(os.environ, variables, AWS_PROFILE="work"):
                with self.assertRaisesRegex(StippleError, remedies):
                    self.build("s3://maps/a.csv")
                self.assertEqual(len(self.requests), bool(variables))

    def test_a_public_bucket_needs_no_keys_and_a_refusal_says_so(self):
        self.s3.put_object(Bucket="maps", Key="a.csv", Body=ROWS, ACL="public-read")
        self.refuses = lambda request: "Authorization" in request.headers
        with self.assertRaisesRegex(StippleError, "S3 refuses.*AWS_SKIP_SIGNATURE=true"):
            self.build("s3://maps/a.csv")
        del os.environ["AWS_ACCESS_KEY_ID"], os.environ["AWS_SECRET_ACCESS_KEY"]
        os.environ["AWS_SKIP_SIGNATURE"] = "true"
        self.assertEqual(self.build("s3://maps/a.csv"), 2)

    def test_an_upload_that_fails_leaves_no_parts(self):
        self.store.write_bytes(bytes(40 << 20))
        self.refuses = lambda request: request.args.get("partNumber") == "2"
        command = [binary(), "stage", "put", self.store, "s3://maps/map.mbtiles"]
        done = subprocess.run(command, capture_output=True, text=True)
        self.assertIn("S3 refuses", done.stderr)
        self.assertIn("1", [each.args.get("partNumber") for each in self.requests])
        self.assertNotIn("Uploads", self.s3.list_multipart_uploads(Bucket="maps"))
