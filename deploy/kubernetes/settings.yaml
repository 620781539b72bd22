# Write your own host names here. Any ATTRIBID_ setting that is no secret can be added.
apiVersion: v1
kind: ConfigMap
metadata:
  name: attribid
data:
  RFQ_HOST: buying.example.com
  INTAKE_HOST: bids.example.com
  ATTRIBID_RFQ_URL: https://buying.example.com
  ATTRIBID_INTAKE_URL: https://bids.example.com
  ATTRIBID_MAIL_FROM: purchasing@example.com
