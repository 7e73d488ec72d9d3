"""Runs one step of an Authlib client. The step comes as JSON on stdin, its result goes to stdout."""

import json
import sys

import requests
from authlib.common.errors import AuthlibBaseError
from authlib.common.security import generate_token
from authlib.integrations.requests_client import OAuth2Session
from authlib.jose import JsonWebKey, JsonWebToken
from authlib.oidc.core import CodeIDToken

call = json.load(sys.stdin)
metadata = requests.get(call["issuer"] + "/.well-known/openid-configuration").json()
session = OAuth2Session(code_challenge_method="S256", **call["client"])


def validate(token, nonce=None):
    claims = JsonWebToken(["RS256"]).decode(
        token["id_token"],
        JsonWebKey.import_key_set(requests.get(metadata["jwks_uri"]).json()),
        claims_cls=CodeIDToken,
        claims_options={"iss": {"value": call["issuer"]}, "aud": {"value": session.client_id}},
        claims_params={
            "nonce": nonce,
            "client_id": session.client_id,
            "access_token": token["access_token"],
        },
    )
    claims.validate()
    return {"token": token, "claims": claims}


def begin():
    verifier, nonce = generate_token(48), generate_token()
    url, state = session.create_authorization_url(
        metadata["authorization_endpoint"], code_verifier=verifier, nonce=nonce
    )
    return {"url": url, "state": state, "verifier": verifier, "nonce": nonce}


def finish(callback, state, verifier, nonce):
    token = session.fetch_token(
        metadata["token_endpoint"],
        authorization_response=callback,
        state=state,
        code_verifier=verifier,
    )
    return validate(token, nonce)


def userinfo(token):
    session.token = token
    return session.get(metadata["userinfo_endpoint"]).json()


def refresh(token):
    return validate(session.refresh_token(metadata["token_endpoint"], token))


def client_credentials():
    return session.fetch_token(metadata["token_endpoint"], grant_type="client_credentials")


def introspect(token):
    return session.introspect_token(metadata["introspection_endpoint"], token).json()


def revoke(token, hint):
    reply = session.revoke_token(metadata["revocation_endpoint"], token, token_type_hint=hint)
    return {"status": reply.status_code}


try:
    result = globals()[call["step"]](**call["arguments"])
except AuthlibBaseError as error:
    result = {"error": error.error}
json.dump(result, sys.stdout)
